"""Build JupyterLite, and add our extension, our bar and our service worker to it."""

import json
import re
import shutil
import sys
import tempfile
from html import escape
from pathlib import Path

import course

from lite import BROWSER, BuildError, contents, run, runtime

SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosave": False},  # page/keeper.js saves.
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
}
CONFIG = {
    "exposeAppInBrowser": True,  # For the tests.
    "enableMemoryStorage": True,  # For the settings, where the browser blocks storage.
    "disabledExtensions": [
        # page/plugins.js and the loader take the places of these.
        "@jupyterlite/services-extension:default-drive",
        "@jupyterlite/services-extension:kernel-client",
        "@jupyterlite/services-extension:session-manager",
        "@jupyterlite/services-extension:settings",
        "@jupyterlite/application-extension:service-worker-manager",
        "@jupyterlab/application-extension:dirty",
        # These need a server.
        "@jupyterlab/apputils-extension:print",
        "@jupyterlab/notebook-extension:export",
    ],
}
#: We use only its Python half, which libraries.py packs.
_THEIR_KERNEL = "@jupyterlite/pyodide-kernel-extension"
_EXTENSION = "extensions/nothot"


def build(lite: Path) -> None:
    """Write JupyterLite and the notebooks into the folder `lite`."""
    with tempfile.TemporaryDirectory() as scratch:
        config = {"jupyter-lite-schema-version": 0, "jupyter-config-data": CONFIG}
        Path(scratch, "jupyter-lite.json").write_text(json.dumps(config))
        Path(scratch, "overrides.json").write_text(json.dumps(SETTINGS))
        command = [sys.executable, "-m", "jupyterlite_core", "build", "--apps", "lab"]
        command += ["--no-sourcemaps", "--no-unused-shared-packages"]
        run("build JupyterLite", *command, "--output-dir", lite, cwd=scratch)
    shutil.rmtree(lite / "extensions" / _THEIR_KERNEL)
    contents.write(lite / "files")
    shutil.copyfile(BROWSER / "service-worker.js", lite / "service-worker.js")


def _write_extension(lite: Path) -> str:
    """Returns its folder, whose name changes with its code, so that no cache mixes two releases."""
    scripts = [*BROWSER.glob("page/*.js"), *BROWSER.glob("worker/*.js")]
    files = {path.relative_to(BROWSER).as_posix(): path.read_bytes() for path in sorted(scripts)}
    (plan,) = (lite / runtime.FOLDER).glob("plan-*")
    built = {
        "RUNTIME": f"{runtime.FOLDER}/",
        "PLAN": {"url": plan.name, "size": plan.stat().st_size},
        "FILES": contents.listing(lite / "files"),
    }
    lines = (f"export const {name} = {json.dumps(value)};\n" for name, value in built.items())
    files["page/built.js"] = "".join(lines).encode()
    folder = runtime.sha256(b"".join(files.values()))[:12]
    shutil.rmtree(lite / _EXTENSION, ignore_errors=True)
    for name, content in files.items():
        (lite / _EXTENSION / folder / name).parent.mkdir(parents=True, exist_ok=True)
        (lite / _EXTENSION / folder / name).write_bytes(content)
    return folder


def _register(lite: Path, folder: str) -> None:
    config = json.loads((lite / "jupyter-lite.json").read_bytes())
    data = config["jupyter-config-data"]
    others = [e for e in data["federated_extensions"] if e["name"] not in (_THEIR_KERNEL, "nothot")]
    ours = {"name": "nothot", "extension": "./extension", "load": f"{folder}/page/entry.js"}
    data["federated_extensions"] = [*others, ours]
    data["appName"] = course.read().short_title  # The name of students' storage does not hold it.
    data.pop("litePluginSettings", None)
    (lite / "jupyter-lite.json").write_text(json.dumps(config, indent=1))


def _add_loader(page: Path, folder: str) -> None:
    """Ours takes the place of JupyterLite's script, or of our own from an earlier call."""
    css, bar, loader = (
        (BROWSER / name).read_text(encoding="utf-8")
        for name in ("bar.css", "bar.html", "loader.js")
    )
    code = f"../{_EXTENSION}/{folder}/page/python.js"
    ours = f'<style>{css}</style>{bar}<script data-code="{code}">{loader}</script>'
    text, count = re.subn(
        r"(?s)<script>\s*\(async function.*?</script>|<!--nothot-->.*<!--/nothot-->",
        "",
        page.read_text(encoding="utf-8"),
    )
    if count != 1:
        raise BuildError(f"{page} is not the page of the pinned JupyterLite")
    title = f"<title>{escape(course.read().short_title)}</title>"
    text = re.sub("<title>.*?</title>", lambda _: title, text, count=1)
    text = text.replace('rel="preload"', 'rel="later"')  # It would pass by the service worker.
    page.write_bytes(text.replace("</body>", f"<!--nothot-->{ours}<!--/nothot--></body>").encode())


def publish(lite: Path) -> None:
    """Write all that depends on the other files. It can be called again after they change."""
    folder = _write_extension(lite)
    _register(lite, folder)
    _add_loader(lite / "lab/index.html", folder)
    (lite / "digests.json").unlink(missing_ok=True)
    digests = {
        path.relative_to(lite).as_posix(): runtime.sha256(path.read_bytes())[:16]
        for path in sorted(lite.rglob("*"))
        if path.is_file()
    }
    (lite / "digests.json").write_text(json.dumps(digests, separators=(",", ":")))
