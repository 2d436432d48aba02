// What a kernel calls in the browser, to learn whether Stop was pressed. kernels.py links it in.

double emscripten_get_now(void);
int PyErr_CheckSignals(void);

static int left, stride;
static double last;

void nothot_begin(void) { left = stride = 1; }

// Asking takes longer than many a kernel's step, so quick steps ask less often. If the answer is
// yes, Python's KeyboardInterrupt is set, and ctypes raises it when the kernel returns.
int nothot_interrupted(void) {
  if (--left > 0) return 0;
  double now = emscripten_get_now();
  left = stride = now - last > 2 ? 1 : stride < 256 ? 2 * stride : stride;
  last = now;
  return PyErr_CheckSignals() != 0;
}
