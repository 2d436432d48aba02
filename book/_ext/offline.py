"""A Sphinx extension that ships MathJax with the site, so that pages make no outside request."""

import shutil
from importlib import metadata
from pathlib import Path

from sphinx.application import Sphinx


def _copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        name = app.config.mathjax_path
        (script,) = [f for f in metadata.files("sphinx-mathjax-offline") or [] if f.name == name]
        shutil.copyfile(script.locate(), Path(app.outdir) / "_static" / name)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx."""
    app.connect("build-finished", _copy_mathjax)
    return {"parallel_read_safe": True}
