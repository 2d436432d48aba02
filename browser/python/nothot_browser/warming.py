"""What is imported while the student reads.

The build takes these same steps, and packs together the files that each one reads. A step changes
nothing that a student could see, and whatever it leaves out is still fetched when it is wanted.
"""

import contextlib
import importlib
import io
from collections.abc import Callable
from functools import partial


def _import(names: str) -> None:
    for name in names.split():
        importlib.import_module(name)


def _figure() -> None:
    """Draw one, since much of matplotlib and of Pillow loads only then."""
    import matplotlib.pyplot as plt
    from IPython.utils.capture import capture_output

    import nothot as nh

    forest = nh.percolation.random_forest(4, 0.5, seed=0)
    nh.fire.expected_yield(forest, nh.lightning.uniform(4))
    plt.switch_backend(plt.get_backend())
    with plt.rc_context(), capture_output():
        nh.plots.style()
        plt.figure(figsize=(1, 1))
        nh.plots.forest(forest, plt.gca(), burning=nh.percolation.largest_cluster(forest))
        with contextlib.redirect_stderr(io.StringIO()):
            nh.show.figure("A forest.")


def _tables() -> None:
    _import("pandas.api.typing pandas.io.formats.format nothot.data nothot.exercises")
    from matplotlib.mathtext import MathTextParser

    MathTextParser("path").parse(r"$\mathdefault{10^{-2}} \geq \rho x$")


#: Each step, and a pattern that a notebook's code must match for it to be taken.
STEPS: dict[str, tuple[Callable[[], None], str]] = {
    "kernel": (partial(_import, "nothot_browser.bridge"), ""),
    "figure": (_figure, ""),
    "tables": (_tables, ""),
    "explorers": (partial(_import, "nothot.explorers nothot.widgets"), ""),
    "sympy": (partial(_import, "sympy nothot.line"), r"sympy|nh\.line"),
    "sparse": (partial(_import, "scipy.sparse.csgraph"), r"scipy.*sparse|periodic|tails|powerlaw"),
    "tails": (partial(_import, "nothot.tails powerlaw"), r"tails|powerlaw"),
    "networks": (partial(_import, "networkx"), r"networkx"),
}
