"""Put figures, tables and folded solutions into a notebook."""

import base64
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from html import escape
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from IPython import get_ipython
from IPython.display import display
from IPython.utils.capture import RichOutput, capture_output
from PIL import Image, ImageDraw

from nothot import _checks, palette

if TYPE_CHECKING:
    import pandas as pd
    from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

    from nothot.result import Result

_MOST_FRAMES = 200


def _for_the_site() -> bool:
    return os.environ.get("NOTHOT_SITE") == "1"


def figure(alt: str) -> None:
    """Display the current figure in a notebook, with a description for screen readers.

    Examples
    --------
    >>> lines = plt.plot([0, 1])
    >>> figure("A rising line.")  # doctest: +ELLIPSIS
    {'image/png': ...}
    """
    _checks.instance("alt", alt, str, example="'Welfare falls as owners multiply.'")
    drawn, packed = io.BytesIO(), io.BytesIO()
    plt.savefig(drawn, format="png", dpi=130, bbox_inches="tight", facecolor="white")
    # 256 colours look the same, and make notebooks a third of the size.
    picture = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(packed, "PNG", optimize=True)
    width = round(picture.width / 1.3)
    bundle = {"image/png": packed.getvalue(), "text/plain": alt}
    if not _for_the_site():  # Only the site reads alt text from the metadata.
        source = f"data:image/png;base64,{base64.b64encode(packed.getvalue()).decode()}"
        bundle["text/html"] = (
            f'<img class="nothot-figure" alt="{escape(alt)}" width="{width}" src="{source}">'
        )
    display(bundle, metadata={"image/png": {"alt": alt, "width": width}}, raw=True)
    plt.close()


def rounds(result: "Result", seconds: float = 0.4) -> None:
    """Play a run's rounds as an animation, with this many `seconds` for each.

    Examples
    --------
    >>> import nothot as nh
    >>> rounds(nh.solve(nh.Game([[1, 1, 1]]), seed=0, keep_rounds=True))  # doctest: +ELLIPSIS
    {'text/html': '<img alt="The forest...}
    """
    from nothot.result import Result

    _checks.instance("result", result, Result, example="nh.solve(game, keep_rounds=True)")
    pause = round(1000 * _checks.number("seconds", seconds, 0.02, 10, example=0.4))
    if result.round_forests is None:
        raise ValueError("result has no rounds to play; use nh.solve(game, keep_rounds=True)")
    start = np.zeros_like(result.forest) if result.initial is None else result.initial
    forests, frames = [start, *result.round_forests], []
    height, width = (max(16, 384 * side // max(start.shape)) for side in start.shape)
    colors = palette.EMPTY, palette.TREE, "#ffffff", "#000000"
    for number in np.unique(np.linspace(0, len(forests) - 1, _MOST_FRAMES).round().astype(int)):
        frame = Image.new("P", (384, height + 28), 2)
        frame.putpalette(bytes.fromhex("".join(color[1:] for color in colors)))
        cells = Image.fromarray(forests[number].astype(np.uint8))
        frame.paste(cells.resize((width, height), Image.Resampling.NEAREST), (0, 28))
        welfare = result.game.welfare(forests[number]) / start.size
        label = f"round {number} of {len(forests) - 1}: welfare per cell {welfare:.3f}"
        ImageDraw.Draw(frame).text((0, 4), label, 3, font_size=16)
        frames.append(frame)
    pauses, packed = [pause] * (len(frames) - 1) + [5 * pause], io.BytesIO()
    frames[0].save(packed, "GIF", save_all=True, append_images=frames[1:], duration=pauses, loop=0)
    alt = f"The forest, round by round, up to {label}"
    source = f"data:image/gif;base64,{base64.b64encode(packed.getvalue()).decode()}"
    display({"text/html": f'<img alt="{alt}" src="{source}">', "text/plain": alt}, raw=True)


def _cell(tag: str, text: str) -> str:
    room = "white-space:nowrap" if len(text) <= 16 else "min-width:8.5em"
    return f'<{tag} style="text-align:left;vertical-align:top;{room}">{escape(text)}</{tag}>'


def table(
    frame: "pd.DataFrame | pd.Series | DataFrameGroupBy | SeriesGroupBy", digits: int = 3
) -> None:
    """Display a whole table in a notebook, with wrapped text and `digits` decimals.

    A `groupby` is shown as mean ± standard deviation, for its numeric columns, and a group of one
    row has no ±. If it is of one column by several keys, the last key runs across.

    Examples
    --------
    >>> import pandas as pd
    >>> table(pd.DataFrame({"density": [0.5]}), digits=2)  # doctest: +ELLIPSIS
    {'text/html': '<table...0.50...}
    """
    import pandas as pd  # Here, so that the first figure does not wait for it.
    from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

    digits = _checks.integer("digits", digits, 0, 15, example=3)

    def text(value: Any) -> str:
        return f"{value:z,.{digits}f}" if isinstance(value, float | np.floating) else str(value)

    if isinstance(frame, DataFrameGroupBy | SeriesGroupBy):
        try:
            mean, spread = frame.mean(numeric_only=True), frame.std(numeric_only=True)
        except TypeError:
            mean = spread = pd.DataFrame()
        if mean.empty:
            raise ValueError(
                "frame has no numbers to average; pick a column, as in groups['density']"
            )
        error = (" ± " + spread.astype(float).map(text)).where(spread.notna(), "")
        frame = mean.astype(float).map(text) + error
        if isinstance(frame, pd.Series) and frame.index.nlevels > 1:
            frame = frame.unstack(fill_value="")
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    _checks.instance("frame", frame, pd.DataFrame, example="nh.claims.table()")

    def labels(index: pd.Index) -> list[str]:
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        return [", ".join(map(str, label)) for label in zip(*levels, strict=True)]

    # Written out here because nbval compares it, and pandas' own HTML changes between versions.
    corner = " \\ ".join(
        filter(None, [", ".join(str(n) for n in axis.names if n) for axis in frame.axes])
    )
    rows = [[corner, *labels(frame.columns)]]
    for label, values in zip(labels(frame.index), frame.itertuples(index=False), strict=True):
        rows.append([label, *map(text, values)])
    head, *body = (
        "<tr>" + "".join(_cell(tag, cell) for cell in row) + "</tr>\n"
        for tag, row in zip(["th", *["td"] * len(frame)], rows, strict=True)
    )
    html = f'<table class="dataframe"><thead>{head}</thead><tbody>{"".join(body)}</tbody></table>'
    display({"text/html": html, "text/plain": "\n".join(map(" | ".join, rows))}, raw=True)


class _Printer(io.TextIOBase):
    """Sends printed text the way of figures and tables, so that all keep their order."""

    def write(self, text: str) -> int:
        display({"text/plain": text}, metadata={"printed": True}, raw=True)
        return len(text)


def _fold(outputs: list[RichOutput]) -> None:
    html, plain = "", ""
    for output in outputs:
        text = output.data.get("text/plain", "") + "\n" * ("printed" not in output.metadata)
        rich = output.data.get("text/html") or escape(output.data.get("text/latex", ""))
        html += f"<div>{rich}</div>" if rich else f"<pre>{escape(text)}</pre>"
        plain += text
    html = html.replace("</pre><pre>", "")
    figures = [each.metadata for each in outputs if "alt" in each.metadata.get("image/png", {})]
    bundle = {
        "text/html": f"<details><summary>What the solution's code gives</summary>{html}</details>",
        "text/plain": plain.rstrip(),
    }
    display(bundle, metadata={"figures": figures}, raw=True)


@contextmanager
def solution() -> Iterator[None]:
    """Run a solution in a notebook without giving it away.

    What the block prints and displays is folded until it is clicked, even after Run All. Names that
    it sets are put back afterwards, so it never replaces a student's own function.

    Examples
    --------
    >>> with solution():  # Outside a notebook there is nothing to fold.
    ...     print(6 * 7)
    42
    """
    shell = get_ipython()
    if shell is None:
        yield
        return
    names, outputs = dict(shell.user_ns), []
    try:
        if _for_the_site():  # The site folds the whole cell.
            yield
        else:
            with capture_output(stdout=False, stderr=False) as caught, redirect_stdout(_Printer()):
                try:
                    yield
                finally:
                    outputs = caught.outputs
    finally:
        for name in shell.user_ns.keys() - names.keys():
            del shell.user_ns[name]
        shell.user_ns.update(names)
        if outputs:
            _fold(outputs)
