"""Turn Stop into KeyboardInterrupt, but only where that does no harm."""

import functools
import signal
import sys
import time
import traceback
from collections.abc import Callable
from types import FrameType

_LIBRARIES = "/lib/"
#: The functions by which the kernel calls a cell and a widget's callback, and draws the figures.
_CALLERS = {"InteractiveShell.run_code", "BaseComm.handle_msg"}
_DRAWERS = {"flush_figures", "_draw_all_if_interactive"}
_MANY_FIGURES = 20
_SLICE = 0.005  # Seconds. Python looks for a signal only once in fifty steps.
_whole_sleep = time.sleep
#: The interrupts that were raised for this press of Stop.
_raised: list[KeyboardInterrupt] = []


def _caller(frame: FrameType | None) -> str | None:
    """None in the kernel's own code, and in a library's import, which could not be repeated."""
    for depth, (each, _) in enumerate(traceback.walk_stack(frame)):
        code = each.f_code
        if code.co_name in ("<module>", "showtraceback") and code.co_filename.startswith(
            _LIBRARIES
        ):
            return None
        if depth and code.co_qualname in _CALLERS | _DRAWERS:
            return code.co_qualname
    return None


@functools.wraps(time.sleep)
def _sleep(seconds: float, /) -> None:
    if seconds <= _SLICE:
        return _whole_sleep(seconds)
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        _whole_sleep(min(left, _SLICE))


def _has_reached_a_cell(interrupt: KeyboardInterrupt) -> bool:
    frames = traceback.walk_tb(interrupt.__traceback__)
    return any(not frame.f_code.co_filename.startswith(_LIBRARIES) for frame, _ in frames)


def forget() -> None:
    """A new request begins."""
    _raised.clear()


def install(obeyed: Callable[[], None]) -> None:
    """The worker repeats the signal until `obeyed` is called.

    That waits until the student's own code has met the interrupt, since numpy's C code drops some.
    """

    def on_signal(number: int, frame: FrameType | None) -> None:
        if any(map(_has_reached_a_cell, _raised)):
            obeyed()
            forget()
        elif (caller := _caller(frame)) and sys.exception() not in _raised:
            pyplot = sys.modules.get("matplotlib.pyplot")
            if pyplot and (caller in _DRAWERS or len(pyplot.get_fignums()) > _MANY_FIGURES):
                pyplot.close("all")  # Or they would all be drawn now.
            _raised.append(KeyboardInterrupt())
            raise _raised[-1]

    signal.signal(signal.SIGINT, on_signal)
    time.sleep = _sleep  # type: ignore[assignment]
