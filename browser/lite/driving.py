"""Serve a built site on this machine and drive its browser version, for tests and the benchmark."""

import ast
import functools
import gzip
import io
import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

PANEL = "window.jupyterapp?.shell.currentWidget"
_EVALUATE = f"""async ([code, value]) => {{
    const kernel = {PANEL}.sessionContext.session.kernel;
    let printed;
    for (const each of [code, `print(repr((${{value}})))`]) {{
        const running = kernel.requestExecute({{code: each}});
        printed = "";
        running.onIOPub = ({{content}}) => (printed += content.text ?? "");
        const {{content}} = await running.done;
        if (content.status !== "ok") throw new Error(content.traceback?.join("\\n"));
    }}
    return printed;
}}"""
_compressed = functools.lru_cache(maxsize=256)(functools.partial(gzip.compress, compresslevel=6))


class Server(ThreadingHTTPServer):
    """Serves as GitHub Pages does: text is compressed, and files may be kept for ten minutes."""

    request_queue_size = 128

    def __init__(self, site: Path) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        #: Another folder of the same name may take its place, as when the site is published again.
        self.site = site
        #: Seconds. After them GitHub Pages sends a file again if the site was published meanwhile.
        self.max_age = 600
        self.url = f"http://127.0.0.1:{self.server_port}/{site.name}"
        #: The name and size of each file that was sent.
        self.sent: list[tuple[str, int]] = []
        #: Contents to send in place of the files of these names. None withholds one.
        self.replaced: dict[str, bytes | None] = {}
        #: The names of the files for which the connection drops.
        self.dropped: set[str] = set()
        #: The names of the files that are not sent for as long as they stand here.
        self.held: set[str] = set()
        #: How many more requests are answered before the connection drops.
        self.requests_left = math.inf

    def handle_error(self, *arguments: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # A page that is left hangs up.
            super().handle_error(*arguments)


class _Handler(SimpleHTTPRequestHandler):
    server: Server

    def send_head(self) -> Any:
        self.directory = str(self.server.site.parent)
        path = Path(self.translate_path(self.path))
        while path.name in self.server.held:
            time.sleep(0.05)
        self.server.requests_left -= 1
        if self.server.requests_left < 0 or path.name in self.server.dropped:
            raise ConnectionAbortedError
        if not path.is_file():
            return super().send_head()
        content = self.server.replaced.get(path.name, path.read_bytes())
        kind = self.guess_type(path)
        if content is None:
            return self.send_error(404)
        self.send_response(200)
        if kind.startswith("text/") or kind.endswith(("javascript", "json")):
            content = _compressed(content)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Cache-Control", f"max-age={self.server.max_age}")
        self.end_headers()
        self.server.sent.append((path.name, len(content)))
        return io.BytesIO(content)

    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def serving(site: Path) -> Iterator[Server]:
    """Serve the site under a sub-path."""
    with Server(site) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Notebook:
    """The notebook that is open in one of Playwright's pages."""

    def __init__(self, page: Any) -> None:
        self.page = page

    @classmethod
    def open(cls, page: Any, site_url: str, path: str) -> "Notebook":
        """Open one, and wait for its Python."""
        page.goto(f"{site_url}/lite/lab/index.html?path={path}")
        return cls(page).ready()

    @classmethod
    def open_beside(cls, page: Any, path: str) -> "Notebook":
        """Open another in the same page, without waiting for its Python."""
        script = "async path => { await jupyterapp.commands.execute('docmanager:open', {path}) }"
        page.evaluate(script, path)
        page.wait_for_function(f"path => {PANEL}.context?.path === path", arg=path)
        return cls(page).shown()

    def shown(self) -> "Notebook":
        """Wait until the cells are there, which is long before their Python is."""
        self.page.wait_for_function(f"{PANEL}?.context?.isReady")
        return self

    def ready(self) -> "Notebook":
        """Wait until Python has started, and has nothing to do."""
        self.page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")
        self.value("1")
        return self

    def command(self, name: str) -> None:
        """Run one of JupyterLab's commands, to its end."""
        self.page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)

    @property
    def cells(self) -> list[dict[str, Any]]:
        """The cells, as they would be saved."""
        return self.page.evaluate(f"{PANEL}.content.model.toJSON().cells")

    def find(self, text: str) -> int:
        """The number of the first code cell that has this text."""
        found = (c["cell_type"] == "code" and text in "".join(c["source"]) for c in self.cells)
        return list(found).index(True)

    def write(self, number: int, source: str) -> None:
        """Replace the text of a cell."""
        script = f"([n, text]) => {PANEL}.content.model.cells.get(n).sharedModel.setSource(text)"
        self.page.evaluate(script, [number, source])

    def run(self, through: int | None = None) -> list[str]:
        """Run the cells up to and including one, or all of them. Returns the errors."""
        if through is None:
            self.command("notebook:run-all-cells")
        else:
            self.page.evaluate(f"({PANEL}).content.activeCellIndex = {through + 1}")
            self.command("notebook:run-all-above")
        outputs = [output for cell in self.cells for output in cell.get("outputs", [])]
        return ["\n".join(output["traceback"]) for output in outputs if "traceback" in output]

    def start(self, *sources: str) -> None:
        """Put code into the first code cells, and run each as a student would, without waiting."""
        numbers = [n for n, cell in enumerate(self.cells) if cell["cell_type"] == "code"]
        for number, source in zip(numbers, sources, strict=False):
            self.write(number, source)
            self.page.evaluate(f"({PANEL}).content.activeCellIndex = {number}")
            self.page.evaluate("void jupyterapp.commands.execute('notebook:run-cell')")

    def wait_for_output(self, text: str) -> None:
        """Wait until an output of the first code cell holds this text."""
        outputs = f"[...{PANEL}.model.cells].find(cell => cell.outputs).outputs.toJSON()"
        self.page.wait_for_function(
            f"text => JSON.stringify({outputs}).includes(text)", arg=text, polling=50
        )

    def stop(self) -> None:
        """Press Stop."""
        self.page.locator("[data-command='notebook:interrupt-kernel']:visible").click()

    def value(self, expression: str, after: str = "") -> Any:
        """Run some code, and return the value of an expression, which must be plain data."""
        return ast.literal_eval(self.page.evaluate(_EVALUATE, [after, expression]))
