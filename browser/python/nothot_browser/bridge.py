"""Answer the worker's requests with JupyterLite's Python kernel, and pass on its outputs."""

import asyncio
import contextlib
import gc
import json
import sys
from typing import Any

from pyodide.ffi import to_js

from nothot_browser import adapting, interrupting, warming

sys.meta_path.insert(0, adapting.AfterImport())
sys.path.sort(key=lambda folder: folder == "")  # A student's `random.py` must not hide Python's.
_lite = adapting.kernel()
_kernel, _shell = _lite.kernel_instance, _lite.ipython_shell
_running: set["asyncio.Future[Any]"] = set()


def _json(value: Any) -> str:
    return json.dumps(_lite.jsonutil.json_clean(value))


def connect(worker: Any) -> None:
    """`worker` has the functions that worker/main.js offers."""

    def publish(kind: str, content: Any, metadata: Any = None, buffers: Any = None) -> None:
        raw = to_js([bytes(each) for each in buffers or []])
        worker.publish(kind, _json({"content": content, "metadata": metadata or {}}), raw)

    def displaying(kind: str) -> Any:
        return lambda data, metadata, transient: publish(
            kind, {"data": data, "metadata": metadata or {}, "transient": transient or {}}
        )

    def asking(password: bool) -> Any:
        def ask(prompt: object = "", stream: Any = None) -> str:
            if not worker.ask:
                raise OSError("input() needs an https address here; put the value in the cell")
            if (answer := worker.ask(str(prompt), password)) is None:
                worker.obeyed()
                raise KeyboardInterrupt
            return answer

        return ask

    for stream in _lite.stdout_stream, _lite.stderr_stream:
        stream.publish_stream_callback = lambda name, text: worker.write(name, str(text))
    _shell.display_pub.display_data_callback = displaying("display_data")
    _shell.display_pub.update_display_data_callback = displaying("update_display_data")
    _shell.display_pub.clear_output_callback = lambda wait: publish("clear_output", {"wait": wait})
    _shell.displayhook.publish_execution_result = lambda count, data, metadata: publish(
        "execute_result", {"execution_count": count, "data": data, "metadata": metadata or {}}
    )
    _shell.send_comm = lambda kind, content, metadata, _, buffers: publish(
        kind, content, metadata, buffers
    )
    _shell.input, _shell.getpass = asking(False), asking(True)
    interrupting.install(worker.obeyed)


def warm(step: str) -> None:
    """Take one of `warming.STEPS`. If it fails, so will the cell that needs it, and say why."""
    with contextlib.suppress(Exception):
        warming.STEPS[step][0]()


def _release() -> None:
    """Free the arrays of the calls that an error ended, or a few large solves fill the memory."""
    error = getattr(sys, "last_value", None)
    while error:
        error.__traceback__, error = None, error.__context__
    sys.last_traceback = _shell.InteractiveTB.tb = None
    gc.collect()


async def _execute(code: str) -> dict[str, Any]:
    task = asyncio.ensure_future(_kernel.run(code))
    _running.add(task)
    task.add_done_callback(_running.discard)
    try:
        reply = await task
    except asyncio.CancelledError:  # Before the cell began.
        stopped = "KeyboardInterrupt"
        return {"status": "error", "ename": stopped, "evalue": "", "traceback": [stopped]}
    if "ename" in reply:  # It comes as "<class 'KeyboardInterrupt'>".
        reply["ename"] = reply["ename"].rstrip("'>").rpartition("'")[2].rpartition(".")[2]
        if reply["ename"] == "KeyboardInterrupt" or reply["ename"].endswith("MemoryError"):
            _release()
    return reply


def cancel() -> bool:
    """Stop a cell that is at an `await`, where no signal reaches it. False if none is."""
    return any(task.cancel() for task in _running)


async def serve(request: str, buffers: Any) -> str:
    """Return the content of the reply to one of Jupyter's messages."""
    message = json.loads(request) | {"buffers": [each.to_memoryview() for each in buffers]}
    kind, content = message["header"]["msg_type"], message["content"]
    _kernel._parent_header = message
    interrupting.forget()
    reply = None
    if kind == "execute_request":
        reply = await _execute(content["code"])
    elif kind == "complete_request":
        with contextlib.suppress(OSError):  # With no connection, IPython's own completer will do.
            adapting.completer()
        _shell.Completer.use_jedi = "jedi" in vars(sys.modules["IPython.core.completer"])
        reply = _kernel.complete(content["code"], content["cursor_pos"])
    elif kind == "inspect_request":
        reply = _kernel.inspect(content["code"], content["cursor_pos"], content["detail_level"])
    elif kind == "is_complete_request":
        reply = _kernel.is_complete(content["code"])
    elif kind == "comm_info_request":
        reply = {"status": "ok", "comms": _kernel.comm_info(content.get("target_name") or "")}
    else:
        with contextlib.suppress(KeyboardInterrupt):  # Stop, in a widget's callback.
            getattr(_kernel.comm_manager, kind)(None, None, message)
    return _json(reply)
