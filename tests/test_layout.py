"""What a user can import, today and in programs written for an earlier release."""

import importlib
import pkgutil

import jedi
import pytest
from processes import ROOT

import nothot as nh

RELEASED = """
claims.catalogue claims.quantities cli data.recipes deviations
equilibrium explorers.line explorers.live explorers.shipped explorers.theories fire game grid hot
lightning limits line.finite line.symbolic literal measures palette percolation plots result
settings show soc sweeps tails widgets.controls widgets.explorer widgets.forester widgets.frontend
widgets.views
"""


@pytest.mark.parametrize("path", RELEASED.split())
def test_a_released_import_path_gives_the_module_itself(path):
    module = importlib.import_module(f"nothot.{path}")
    assert module is importlib.import_module(module.__name__)
    assert module.__doc__


def test_private_code_is_in_packages():
    modules = pkgutil.iter_modules(nh.__path__)
    assert [module.name for module in modules if module.name[0] == "_" and not module.ispkg] == []


def test_an_editor_completes_every_lazy_name():
    def completions(code):
        script = jedi.Script(f"import nothot as nh\n{code}", project=jedi.Project(ROOT))
        return {each.name for each in script.complete()}

    assert completions("nh.") >= set(nh.__all__)
    assert "expected_yield" in completions("nh.fire.")
    assert "bootstrap" in completions("nh.tails.")
