"""Turn what a code cell displayed into slides."""

import base64
import io
import re
from html import escape
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import Image

from deck.markup import Slide, explorers, render

#: A figure with more rows of pixels than this would be too small to read on one slide.
TALLEST = 1000


def _cuts(picture: Image.Image) -> list[int]:
    """The rows at which to cut a tall figure: the wide white gaps between its panels."""
    is_white = np.asarray(picture.convert("L")).min(axis=1) > 250
    spans = (gap.span() for gap in re.finditer(b"\x01+", is_white.tobytes()))
    gaps, cuts = {(top + foot) // 2: foot - top for top, foot in spans}, [0]
    while (left := picture.height - cuts[-1]) > TALLEST:
        near = [row for row in gaps if TALLEST / 4 < row - cuts[-1] < min(TALLEST, left * 0.75)]
        if not near:
            break
        widest = max(gaps[row] for row in near)
        cuts.append(max(row for row in near if gaps[row] > 0.8 * widest))
    return [*cuts, picture.height]


def _figure(content: str, alt: str) -> list[Slide]:
    picture, slides = Image.open(io.BytesIO(base64.b64decode(content))), []
    parts = [*pairwise(_cuts(picture))]
    for number, (top, foot) in enumerate(parts, 1):
        picture.crop((0, top, picture.width, foot)).save(packed := io.BytesIO(), picture.format)
        content = base64.b64encode(packed.getvalue()).decode()
        image = f'<img alt="{alt}" src="data:image/{str(picture.format).lower()};base64,{content}">'
        part = f"<p>(Part {number} of {len(parts)} of the figure.)</p>" if parts[1:] else ""
        slides.append(Slide(f'{image}<p aria-hidden="true">{alt}</p>{part}', kind="figure"))
    return slides


def slides_of(output: Any) -> list[Slide]:
    """An output's slides, without headings. Their kind is "explorer", "figure" or "result"."""
    data = output.get("data", {})
    if live := explorers([output]):
        return [Slide(html, kind="explorer") for html in live.values()]
    for kind in "image/png", "image/jpeg":
        if kind in data:
            return _figure(data[kind], escape(output.metadata.get(kind, {}).get("alt", "")))
    if html := data.get("text/html") or data.get("image/svg+xml"):
        return [Slide(html, kind="figure" if re.match(r"<(img|svg|\?xml)", html) else "result")]
    if text := data.get("text/latex") or data.get("text/markdown"):
        return [Slide(render(text), kind="result")]
    text = output.text if output.get("name") == "stdout" else data.get("text/plain")
    if not text or re.match(r"\[?<", text):  # Such as [<matplotlib.lines.Line2D>]
        return []
    return [Slide(f"<pre>{escape(text.rstrip())}</pre>", kind="result")]
