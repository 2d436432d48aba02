"""The steps that build the browser version refuse what is wrong. browser/test_lite.py runs it."""

import json
import re
import runpy
import shutil
import tomllib

import numba
import numpy as np
import pytest
from lite import BROWSER, ROOT, BuildError, contents, kernels, libraries, packages, pages, runtime

from nothot import compiling
from nothot._kernels import jit


@pytest.fixture
def pyodide(tmp_path, monkeypatch):
    """A folder that stands for a release: a lock file, and a package with one dependency."""
    folder = tmp_path / "release"
    folder.mkdir()
    packages = {}
    for name, depends in {"first": ["second"], "second": [], "unused": []}.items():
        (folder / f"{name}.whl").write_text(name)
        digest = runtime.sha256(name.encode())
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest, "depends": depends}
    lock = json.dumps({"packages": packages}).encode()
    (folder / runtime.LOCK).write_bytes(lock)
    monkeypatch.setattr(runtime, "CORE", {runtime.LOCK: runtime.sha256(lock)})
    monkeypatch.setattr(runtime, "FOR_THE_KERNEL", ("first",))
    monkeypatch.setattr(runtime, "FOR_THE_COURSE", ())
    monkeypatch.setattr(runtime, "CACHE", tmp_path / "cache")
    monkeypatch.setattr(runtime, "OFFICIAL", f"{folder.as_uri()}/")
    return folder


@pytest.mark.parametrize("is_official", [True, False])
def test_the_runtime_takes_what_it_needs_and_mends_its_cache(pyodide, is_official):
    source = "official" if is_official else str(pyodide)
    (runtime.fetch(source) / "second.whl").write_text("damaged")
    found = {path.name: path.read_bytes() for path in runtime.fetch(source).iterdir()}
    names = "first.whl", "second.whl", runtime.LOCK
    assert found == {name: (pyodide / name).read_bytes() for name in names}


@pytest.mark.parametrize("is_official", [True, False])
@pytest.mark.parametrize("name", ["second.whl", runtime.LOCK])
def test_a_changed_or_missing_file_stops_the_build(pyodide, is_official, name):
    source = "official" if is_official else str(pyodide)
    (pyodide / name).write_text("other")
    with pytest.raises(BuildError, match=f"{name} from --runtime has another SHA-256"):
        runtime.fetch(source)
    (pyodide / name).unlink()
    with pytest.raises(BuildError, match=f"(?s){name}.*--runtime"):
        runtime.fetch(source)
    assert not list(runtime.CACHE.glob(f"**/{name}"))


def test_a_kept_runtime_needs_no_npm_no_pip_and_no_download(pyodide, tmp_path, monkeypatch):
    wheel, kept = "pure-1.0-py3-none-any.whl", tmp_path / "my course/runtime"
    (tmp_path / "wheels.txt").write_text(f"pure==1.0 --hash=sha256:{runtime.sha256(b'pure')}\n")
    monkeypatch.setattr(runtime, "HERE", tmp_path)

    def pip(_, *command):
        (command[command.index("--dest") + 1] / wheel).write_bytes(b"pure")

    def fetch_and_keep(source):
        folder, wheels = runtime.fetch(source), runtime.fetch_wheels(source)
        runtime.keep(folder, wheels, kept)
        return {path.name: path.read_bytes() for path in (*folder.iterdir(), *wheels)}

    monkeypatch.setattr(runtime, "run", pip)
    fetched = fetch_and_keep("official")
    assert set(fetched) == {runtime.LOCK, "first.whl", "second.whl", wheel}
    assert (kept / ".gitattributes").read_text() == "* -text\n"

    shutil.rmtree(runtime.CACHE)  # As on another machine.
    for name in "lite.runtime.run", "subprocess.Popen", "urllib.request.urlopen":
        monkeypatch.setattr(name, lambda *given, **_: pytest.fail(f"it fetched: {given}"))
    assert fetch_and_keep(str(kept)) == fetched

    shutil.rmtree(runtime.CACHE)
    (kept / wheel).write_text("damaged")
    with pytest.raises(BuildError, match=f"{wheel} from --runtime has another.*--keep-runtime"):
        fetch_and_keep(str(kept))
    with pytest.raises(BuildError, match="--keep-runtime must be a folder"):
        runtime.keep(pyodide, [], kept / wheel)


def test_the_scripts_environment_is_frozen():
    text = (ROOT / "scripts/build_lite.py").read_text("utf-8")
    header = tomllib.loads(re.sub(r"(?m)^# ?", "", text.split("# ///")[1].removeprefix(" script")))
    assert "exclude-newer" in header["tool"]["uv"]
    assert "<" in header["requires-python"]  # The pinned numba has no wheel for a later Python.


def test_an_unknown_source_is_refused():
    with pytest.raises(BuildError, match="--runtime must be official, registries or a folder"):
        runtime.fetch("elsewhere")


def test_a_kernel_that_no_job_reaches_stops_the_build(monkeypatch):
    def forgotten():
        pass

    monkeypatch.setattr(compiling, "PARTS", {})
    monkeypatch.setattr(jit, "KERNELS", [numba.njit(forgotten)])
    with pytest.raises(BuildError, match=r"no job in nothot\.compiling\.PARTS calls .*forgotten"):
        kernels.compiled_kernels()
    with pytest.raises(BuildError, match="contiguous arrays"):
        list(kernels.kinds(numba.typeof(np.ones((4, 4))[::2])))


def test_the_browser_refuses_a_signature_that_was_not_built(tmp_path):
    def add(values, step):
        pass

    built = " ".join(kernels.kinds(numba.typeof((np.ones(2, np.int64), 1.0))))
    (tmp_path / "kernels.json").write_text(json.dumps({f"{__name__}.add": {built: "entry"}}))
    (tmp_path / "loader.py").write_bytes((BROWSER / "python/nothot_wasm.py").read_bytes())
    call = runpy.run_path(tmp_path / "loader.py")["bind"](add)
    with pytest.raises(TypeError, match=r"\(i4\[1\] float\), but for \['i8\[1\] float'\]"):
        call(np.ones(2, np.int32), 1.0)


def test_only_what_a_step_opens_is_downloaded_ahead():
    small, large = (libraries.File("scipy", bytes(size), size) for size in (10, 10**6))
    home = f"{libraries.SITE}/scipy"
    assert packages.pack_of(f"{home}/a.so", large, "figure") == ("scipy", "figure", False, "")
    later = {"stats/a.py": small, "stats/a.pyc": small, "io/a.pyc": small, "io/big.so": large}
    packs = [packages.pack_of(f"{home}/{path}", file, None) for path, file in later.items()]
    assert len(set(packs)) == 4 and not any(pack.step for pack in packs)
    assert [pack.is_source for pack in packs] == [True, False, False, False]


def test_an_edition_is_of_the_text_alone():
    cell = {"cell_type": "code", "source": ["a\n", "b"], "outputs": []}
    same = [cell | {"source": "a\nb", "outputs": [1]}, cell | {"source": ""}]
    editions = [contents.edition({"cells": cells}) for cells in ([cell], same, [cell, cell])]
    assert editions[0] == editions[1] != editions[2]


def test_buttons_are_added_once(tmp_path):
    page = tmp_path / "notebooks/03_fire.html"
    page.parent.mkdir()
    page.write_text("<h1>Print</h1><article><h1>Fire</h1><!--lite\n<a>More</a>--></article>")
    pages.add_buttons(tmp_path)
    pages.add_buttons(tmp_path)
    button = pages.BUTTON.format("03_fire")
    assert page.read_text() == f"<h1>Print</h1><article><h1>Fire</h1>{button}<a>More</a></article>"


def test_only_links_to_the_manual_and_to_dropped_chapters_are_rewritten(monkeypatch, tmp_path):
    monkeypatch.setattr("course.chapters", lambda: [tmp_path / "03_fire.ipynb"])
    text = "[a](../book/model.md#seeds) [b](03_fire.ipynb) [c](04_soc.ipynb)"
    notebook = {"metadata": {}, "cells": [{"cell_type": "markdown", "source": [text]}]}
    (cell,) = contents.adapted(json.dumps(notebook).encode())["cells"]
    assert cell["source"] == '[a](# "Opens book/model.html#seeds") [b](03_fire.ipynb) c'


def test_the_readmes_table_names_only_tests_files_and_names_that_exist():
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/browser/test_*.py"))
    section = (BROWSER / "README.md").read_text("utf-8").partition("## Private names")[2]
    _, _, *rows = (line.split("|")[2:-1] for line in section.splitlines() if line.startswith("|"))
    assert rows
    for row in rows:
        names, files, guards = (re.findall("`(.+?)`", cell) for cell in row)
        code = "".join((BROWSER / file).read_text("utf-8") for file in files)
        assert [name for name in names if name not in code] == []
        assert [name for name in guards if f"def {name}(" not in tests] == []
        assert guards or "no test" in row[-1]
