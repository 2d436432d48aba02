import re
import shutil
import sys
import tomllib

import pytest
import yaml
from processes import ROOT, python_blocks, run

import nothot as nh

pytestmark = pytest.mark.house
UV = sys.executable, "-m", "uv"


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_conda_environment_agrees_with_pyproject():
    project = tomllib.loads(read("pyproject.toml"))["project"]
    *conda, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    # A marker is there for the sake of PyPI's wheels, and conda has its own builds.
    needed = project["dependencies"] + project["optional-dependencies"]["lab"]
    wanted = [each for each in needed if ";" not in each]
    wanted += [f"python{project['requires-python']}", "pip", "-e ."]
    assert sorted(conda + pip["pip"]) == sorted(wanted)


def test_the_citation_has_the_present_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == nh.__version__


def test_ci_calls_the_readmes_test_command():
    (command,) = [line for line in read("README.md").splitlines() if line.endswith("run pytest")]
    assert command in read(".ci/run")


USE = """
assert "site-packages" in nh.__file__
assert nh.data.forest(16).shape == (128, 128)
assert len(nh.data.power_grid()[0]) == 489
assert "OpenStreetMap" in (nh.data.FOLDER / "germany/LICENSE.txt").read_text(encoding="utf-8")
import networkx
explorer = nh.explorers.random_forest()
explorer.set(density=1)
assert explorer.forest.all() and "renderStatic" in explorer.to_html()
"""


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.weekly)])
def test_a_clean_install_outside_the_checkout(source, tmp_path):
    checkout = tmp_path / "checkout"
    skip = shutil.ignore_patterns(".*", "_build", "__pycache__", "dist", "uv.lock")
    shutil.copytree(ROOT, checkout, ignore=skip)
    if source == "wheel":
        run(*UV, "build", "--python", sys.executable, "-o", tmp_path / "dist", checkout)
        (requirement,) = (tmp_path / "dist").glob("*.whl")
    else:
        author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
        for step in ["init"], ["add", "."], [*author, "commit", "-m", "Test"]:
            run("git", *step, cwd=checkout)
        requirement = f"nothot @ git+{checkout.as_uri()}"
    run(*UV, "venv", "--python", sys.executable, tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    run(*UV, "pip", "install", "--python", tmp_path / "env", requirement, cwd=tmp_path)
    (example,) = python_blocks("README.md")
    assert "welfare per cell" in run(scripts / "python", "-c", example + USE, cwd=tmp_path).stdout
    run(scripts / "nothot", "copy", "course", cwd=tmp_path)
    assert len(list((tmp_path / "course").glob("*.ipynb"))) == len(
        list(ROOT.glob("notebooks/*.ipynb"))
    )


def test_the_pages_for_students_never_install_the_developers_tools():
    pages = "how-to/install.md", "instructors.md", "homework.md", "marking.md"
    text = "\n".join([read("README.md"), *(read(f"book/{page}") for page in pages)])
    assert "uv run --no-dev jupyter lab" in text
    assert re.findall(r"uv run (?:jupyter|nothot).*", text) == []


def jobs_of(workflow):
    return yaml.safe_load(read(f".github/workflows/{workflow}.yml"))["jobs"]


def test_every_job_of_a_workflow_has_a_time_limit():
    jobs = [job for name in ("ci", "pages", "weekly") for job in jobs_of(name).values()]
    assert [job for job in jobs if not {"timeout-minutes", "uses"} & set(job)] == []


def test_publishing_waits_for_the_tests_and_a_copy_runs_only_the_readmes():
    pages, ours = jobs_of("pages"), "vars.NOTHOT_MAINTAINER == 'true'"
    assert pages["tests"]["uses"].endswith("/ci.yml")
    assert (pages["build"]["needs"], pages["deploy"]["needs"]) == ("tests", "build")
    assert not any("if" in job for job in pages.values())
    (job,) = [job for job in (jobs_of("ci") | jobs_of("weekly")).values() if job.get("if") != ours]
    assert all(step["run"] in read("README.md") for step in job["steps"] if "run" in step)


def test_both_builds_hold_their_versions_still():
    held = tomllib.loads(read("pyproject.toml"))["tool"]["uv"]["exclude-newer"]
    assert re.fullmatch(r"20\d\d-\d\d-\d\dT00:00:00Z", held)
    assert re.search(r'(?m)^# exclude-newer = "20\d\d-', read("scripts/build_lite.py"))
    assert re.search(r"(?m)^uv==\d", read("uv.txt"))


def test_documented_commands_suit_a_managed_python_and_powershell():
    pages = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *ROOT.glob("book/**/*.md")]
    lines = [line for page in pages for line in page.read_text(encoding="utf-8").splitlines()]
    installs = [line for line in lines if "pip install" in line]
    assert installs
    # Some Pythons on Windows set pip's --user, which cannot go with --target.
    usual = "--no-user --target .uv -r uv.txt"
    assert [line for line in installs if usual not in line and "uv pip" not in line] == []
    assert [line for line in lines if "&&" in line] == []
