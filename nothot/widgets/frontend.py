"""One JavaScript front end, wrapped as an anywidget for Lab or as plain HTML for the site."""

import base64
import functools
import gzip
import json
import os
import sys
import weakref
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from nothot import palette
from nothot._output.cards import Card, card_html

_STATIC = Path(__file__).with_name("static")
_PANELS = "dom", "grid", "forest", "chart", "network"
_PARTS = *_PANELS, "explorer", "forester", "sandbox", "owner", "site"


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
    #: Counts the moves that reached Python, so that the browser notices when none does.
    heard = traitlets.Int().tag(sync=True)


class _Cells:
    """Closes the widgets that a notebook cell made, when that cell runs again.

    The kernel keeps every widget and every output, so each run would add to those before it.
    """

    def __init__(self) -> None:
        self._made: dict[str, weakref.WeakSet[Interactive]] = {}
        self._is_listening = False

    @staticmethod
    def _running() -> tuple[Any, str]:
        """The shell and the cell that it runs, if there are any."""
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        request: dict[str, Any] = getattr(getattr(shell, "kernel", None), "get_parent", dict)()
        return shell, request.get("metadata", {}).get("cellId", "")

    def add(self, made: "Interactive") -> None:
        shell, cell = self._running()
        if cell:
            self._made.setdefault(cell, weakref.WeakSet()).add(made)
            if not self._is_listening:
                shell.events.register("pre_run_cell", self._before_cell)
                self._is_listening = True

    def _before_cell(self, _: Any) -> None:
        for made in list(self._made.pop(self._running()[1], ())):
            made.close()


_cells = _Cells()


class Interactive(ABC):
    """Shows itself as a live widget, or as static HTML while the site is built."""

    def __init__(self) -> None:
        self._live: Live | None = None
        _cells.add(self)

    def close(self) -> None:
        """Remove the live widget, and free its memory. Showing this again makes a new one.

        Running the cell that made it again does this for you.
        """
        live, self._live = self._live, None
        if live is not None:
            live.layout.close()
            live.close()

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

    def _repr_mimebundle_(self, **_: Any) -> Any:
        if os.environ.get("NOTHOT_SITE") == "1":
            return {"text/html": self.to_html()}
        card = self._card()
        hint = {"controls": "run this cell in JupyterLab to use them"}
        bundle, metadata = self.widget._repr_mimebundle_() or ({}, {})
        bundle = {
            **bundle,
            "text/plain": repr(self),
            "text/html": card_html(card._replace(numbers={**card.numbers, **hint})),
        }
        return (bundle, metadata) if metadata else bundle  # Colab needs the metadata.


class Canvas(Interactive):
    """A picture that the browser changes by itself. Its whole content travels as one string."""

    def __init__(self, setup: dict[str, Any], content: str) -> None:
        self._setup, self._kept = setup, content
        super().__init__()

    @property
    def widget(self) -> Live:
        """The live widget, for use in an ipywidgets layout."""
        if self._live is None:
            self._live = Live(setup=self._setup, input=self._kept)
        return self._live

    @property
    def _content(self) -> str:
        return self._kept if self._live is None else self._live.input

    @_content.setter
    def _content(self, content: str) -> None:
        self._kept = content
        if self._live is not None:
            self._live.input = content

    def close(self) -> None:
        """Remove the live widget. The picture is kept."""
        self._kept = self._content
        super().close()

    def to_html(self) -> str:
        """Return the widget as self-contained HTML."""
        return static_html({"setup": self._setup, "input": self._content})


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
