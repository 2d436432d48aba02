"""Drives an ordinary Firefox by WebDriver BiDi. Playwright drives only its own build."""

import json
import os
import re
import subprocess
import time
from contextlib import closing, contextmanager

import websocket
from processes import PATIENCE

#: No name leads off this machine, and Firefox has no errands of its own.
PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "app.shield.optoutstudies.enabled": False,
    "nimbus.rollouts.enabled": False,
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "toolkit.telemetry.enabled": False,
}


def wait_until(is_true, what="the condition", polling=100):
    end = time.monotonic() + PATIENCE / 5
    while not is_true():
        assert time.monotonic() < end, f"this never came true: {what}"
        time.sleep(polling / 1000)


class Page:
    """A tab, with as much of Playwright's page as `lite.driving.Notebook` needs."""

    def __init__(self, socket):
        self.socket = socket
        self.send("session.new", capabilities={})
        # In the first tab the address bar keeps the focus, and JupyterLab then has no notebook.
        self.context = self.send("browsingContext.create", type="tab")["context"]

    def send(self, method, **params):
        self.socket.send(json.dumps({"id": 1, "method": method, "params": params}))
        reply = json.loads(self.socket.recv())
        assert reply["type"] == "success", reply
        return reply["result"]

    def goto(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def reload(self):
        self.send("browsingContext.reload", context=self.context, wait="complete")

    def back(self):
        self.send("browsingContext.traverseHistory", context=self.context, delta=-1)

    def evaluate(self, script, arg=None):
        called = f"typeof found === 'function' ? found({json.dumps(arg)}) : found"
        code = f"(async found => JSON.stringify(await ({called})))({script})"
        target = {"context": self.context}
        done = self.send("script.evaluate", expression=code, target=target, awaitPromise=True)
        assert done["type"] == "success", done["exceptionDetails"]["text"]
        return json.loads(done["result"].get("value", "null"))

    def wait_for_function(self, script, arg=None, polling=100):
        wait_until(lambda: self.evaluate(script, arg), script, polling)

    def _perform(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self.send("input.performActions", context=self.context, actions=[source])

    def type(self, text):
        self._perform("key", [{"type": t, "value": k} for k in text for t in ("keyDown", "keyUp")])

    def click(self, selector):
        box = self.evaluate("s => document.querySelector(s).getBoundingClientRect()", selector)
        middle = {"x": int(box["x"] + box["width"] / 2), "y": int(box["y"] + box["height"] / 2)}
        press = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self._perform("pointer", [{"type": "pointerMove", **middle}, *press])


@contextmanager
def started(program, folder, preferences=None):
    """A page of a Firefox with its profile and its downloads in `folder`."""
    downloads = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    chosen = (PREFERENCES | downloads | (preferences or {})).items()
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in chosen)
    (folder / "user.js").write_text("".join(lines))
    command = program, "--headless", "--profile", folder, "--remote-debugging-port", "0"
    local = os.environ | {"MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, stdout=log, stderr=log, env=local) as process,
    ):
        try:
            said = (folder / "log").read_text
            wait_until(lambda: "ws://" in said() or process.poll() is not None, "Firefox starts")
            assert process.poll() is None, said()
            address = re.search(r"ws://127\.0\.0\.1:\d+", said())[0] + "/session"
            socket = websocket.create_connection(address, PATIENCE, suppress_origin=True)
            with closing(socket):
                page = Page(socket)
                yield page
                page.send("browser.close")
                process.wait(PATIENCE)
        finally:
            process.terminate()
