"""Run a student's notebook so that a cell which never ends, or crashes, costs only its own points.

Such a cell's kernel is killed, because code can ignore an interrupt. The notebook then runs again
from the top, with that cell cut down to its definitions, which later problems may need.
"""

import ast
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_output
from nbgrader.preprocessors import Execute
from traitlets import Float

from nothot._marking.names import statements

#: Characters of output kept for each cell. More is dropped, and costs no points.
OUTPUT = 10**6
_DEFINITIONS = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef)
#: What is left of a cell after it has been stopped once, twice and three times.
_KEPT = ((*_DEFINITIONS, ast.Assign), _DEFINITIONS, ())
_KERNEL = [
    "--IPKernelApp.extra_extensions=nothot._marking.apart",
    "--IPKernelApp.ignore_cwd=True",
    "--HistoryManager.enabled=False",
]


def kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


class Guard(Execute):
    """nbgrader's `Execute`, within limits. A stopped cell gets the error `Stopped`."""

    timeout: int | None
    extra_arguments: list[str]
    memory = Float(help="Gigabytes for the kernel and its children.").tag(config=True)

    def create_kernel_manager(self) -> Any:
        """Always this Python, whatever the lecturer has installed under the kernel's name."""
        specs = KernelSpecManager(kernel_dirs=[])
        self.km = self.kernel_manager_class(kernel_name="python3", kernel_spec_manager=specs)
        return self.km

    def run(self, nb: Any, code: Callable[[int, str], str], place: Callable[[], Any]) -> None:
        """Fill in the outputs.

        `code` turns a cell's index and source into what the kernel gets, and `place` is a context
        that gives a fresh working folder.
        """
        # `_watch` keeps the time, since a flood of output keeps nbclient from doing so.
        self._seconds = self.timeout if self.timeout and self.timeout > 0 else float("inf")
        self.timeout, self._code = None, code
        self.raise_on_iopub_timeout, self.shutdown_kernel = False, "immediate"
        self.extra_arguments = [*self.extra_arguments, *_KERNEL]
        self._stops: dict[int, list[str]] = {}
        sources = [cell.source for cell in nb.cells]
        while True:
            self._index, self._cause = -1, "crashed or ended Python"
            try:
                with place() as folder:
                    self.preprocess(nb, {"metadata": {"path": str(folder)}})
                break
            except DeadKernelError:
                stops = self._stops.setdefault(self._index, [])
                if self._index < 0 or len(stops) == len(_KEPT):
                    raise
                kept = [s for s in statements(sources[self._index]) if type(s) in _KEPT[len(stops)]]
                nb.cells[self._index].update(source="\n".join(map(ast.unparse, kept)), outputs=[])
                stops.append(self._cause)
        for index, (cause, *_) in self._stops.items():
            error = new_output("error", ename="Stopped", evalue=cause)
            error.traceback = [f"This cell {cause}, and was stopped."]
            nb.cells[index].update(source=sources[index], outputs=[error])

    def preprocess_cell(self, cell: Any, resources: Any, index: int) -> Any:
        if cell.cell_type != "code" or not cell.source.strip():
            return cell, resources
        self._index, self._room, source = index, OUTPUT, cell.source
        cell.source = self._code(index, source)
        try:
            with self._watch(min(self._seconds, 10) if index in self._stops else self._seconds):
                return super().preprocess_cell(cell, resources, index)
        finally:
            cell.source = source

    def on_cell_executed(self, **event: Any) -> None:
        """After `exit()`, the kernel answers first and dies later, during an innocent cell."""
        payload = event["execute_reply"]["content"].get("payload", [])
        if any(each.get("source") == "ask_exit" for each in payload):
            raise DeadKernelError("The cell ended Python")
        super().on_cell_executed(**event)

    def output(self, outs: list[Any], msg: dict[str, Any], *rest: Any) -> Any:
        content, room = msg["content"], self._room
        if msg["msg_type"] == "error":
            content["evalue"] = content["evalue"][:10_000]
            content["traceback"] = [line[:10_000] for line in content["traceback"]]
        elif room < 0:
            return None
        self._room -= len(str(content)) + 100  # Even an empty output takes room.
        if self._room < 0 and msg["msg_type"] != "error":
            outs.append(new_output("stream", text="\n[The rest of the output is left out.]\n"))
            return None
        return super().output(outs, msg, *rest)

    @contextmanager
    def _watch(self, seconds: float) -> Iterator[None]:
        me, done, deadline = psutil.Process(), threading.Event(), time.monotonic() + seconds
        kernel, killed = [me, *me.children(recursive=True)], threading.Event()

        def watch() -> None:
            command, looks = multiprocessing.parent_process(), 0
            while not done.wait(0.05):
                if (looks := looks + 1) % 20 == 0:  # Listing the children is slow.
                    kernel[1:] = me.children(recursive=True)
                used, orphan = 0, command is not None and not command.is_alive()
                for process in kernel:
                    with suppress(psutil.Error):
                        used += process.memory_info().rss
                if (full := used > self.memory * 1e9) or orphan or time.monotonic() > deadline:
                    limit = f"{self.memory:g} GB of memory" if full else f"{seconds:g} s"
                    self._cause = f"took more than {limit}"
                    killed.set()
                    kill(me.children(recursive=True))
                    return os._exit(1) if orphan else None

        thread = threading.Thread(target=watch)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
        if killed.is_set():  # The cell ended at that very moment.
            raise DeadKernelError("The kernel was killed")
