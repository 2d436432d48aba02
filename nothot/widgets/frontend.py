"""One JavaScript front end, wrapped as an anywidget for Lab or as plain HTML for the site."""

import base64
import functools
import gzip
import json
import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from nothot import palette
from nothot._display import Card, card_html

_STATIC = Path(__file__).with_name("static")
_PARTS = ("dom", "grid", "forest", "chart", "explorer", "forester", "site")


@functools.cache
def _script() -> str:
    """The parts share one scope, so they need no bundler, and no imports on a file:// page."""
    colors = {
        name.lower(): getattr(palette, name)
        for name in ("TREE", "EMPTY", "FIRE", "BURNT", "BORDER")
    }
    parts = [(_STATIC / f"{part}.js").read_text(encoding="utf-8") for part in _PARTS]
    return "\n".join([f"const COLORS = {json.dumps(colors)};", *parts])


_CSS = (_STATIC / "widgets.css").read_text(encoding="utf-8")


class Live(anywidget.AnyWidget):
    """What Python and the browser share. The browser writes `input`, and Python the rest."""

    _esm = _script() + "\nexport default { render };"
    _css = _CSS
    setup = traitlets.Dict().tag(sync=True)
    input = traitlets.Any().tag(sync=True)
    output = traitlets.Dict().tag(sync=True)


class Interactive(ABC):
    """Shows itself as a live widget, or as static HTML while the site is built."""

    @property
    @abstractmethod
    def widget(self) -> Live:
        """The live form."""

    @abstractmethod
    def to_html(self) -> str:
        """The static form."""

    @abstractmethod
    def _card(self) -> Card:
        """A still picture, for viewers that have no kernel."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._card().title}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if os.environ.get("NOTHOT_SITE") == "1":
            return {"text/html": self.to_html()}
        card = self._card()
        hint = {"controls": "run this cell in JupyterLab to use them"}
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return {
            "application/vnd.jupyter.widget-view+json": view,
            "text/html": card_html(card._replace(numbers={**card.numbers, **hint})),
        }


def static_html(state: dict[str, Any]) -> str:
    """A widget that needs no kernel and no other file. Users' text travels only as data."""
    packed = gzip.compress(json.dumps(state, separators=(",", ":")).encode(), mtime=0)
    return (
        f'<meta charset="utf-8"><style>{_CSS}</style>'
        f'<div data-nothot="{base64.b64encode(packed).decode()}">'
        "<noscript>This explorer needs JavaScript.</noscript></div>"
        f"<script>(() => {{\n{_script()}\n"
        "renderStatic(document.currentScript.previousElementSibling);\n})();</script>"
    )
