"""Read back what was drawn, and give nbval eyes: by itself it compares no picture."""

import base64
import io
import re

import numpy as np
from PIL import Image

from nothot import palette


def opened(png):
    return Image.open(io.BytesIO(base64.b64decode(png) if isinstance(png, str) else png)).convert(
        "RGB"
    )


def rgb(color):
    return np.array(list(bytes.fromhex(color[1:])))


def pngs_in(html, figures):
    """The pictures in some HTML: either the figures, or the cards."""
    found = re.findall(r'<img( class="nothot-figure")?[^>]*image/png;base64,([^"]+)', html)
    return [png for is_figure, png in found if bool(is_figure) == figures]


def cards_in(html):
    return [np.array(opened(png)) for png in pngs_in(html, figures=False)]


def figures_in(output):
    """The picture and the record of each figure in an output, which may be a folded solution."""
    data, metadata = output.get("data", {}), output.get("metadata", {})
    if "image/png" in data:
        return [(data["image/png"], metadata)]
    pngs = pngs_in(data.get("text/html", ""), figures=True)
    return list(zip(pngs, metadata.get("figures", []), strict=True))


def forests_in(html):
    """The forests of the cards in some HTML."""
    pictures = cards_in(html)
    trees = [(picture == rgb(palette.TREE)).all(axis=2) for picture in pictures]
    for picture, is_tree in zip(pictures, trees, strict=True):
        assert (picture[~is_tree] == rgb(palette.EMPTY)).all()
    return trees


def look_alike(one, other):
    """Whether two figures have about as much of each colour in each ninth. Fonts may differ."""
    ink = [
        255.0 - np.array(opened(png).resize((3, 3), Image.Resampling.BOX)) for png in (one, other)
    ]
    return np.abs(ink[0] - ink[1]).sum() < 0.3 * ink[1].sum()


def same_data(one, other):
    """Whether two figures hold the same data, by the summaries of scripts/fingerprints.py."""
    return len(one) == len(other) and all(
        a[:2] == b[:2] and np.allclose(a[2:], b[2:], rtol=1e-7, atol=1e-3)
        for a, b in zip(one, other, strict=True)
    )


def differences(fresh, stored):
    """What is wrong with the pictures of a cell whose text agrees with the stored outputs."""
    shown = ([each for each in outputs if "data" in each] for outputs in (fresh, stored))
    for new, old in zip(*shown, strict=True):
        for (png, record), (old_png, old_record) in zip(*map(figures_in, (new, old)), strict=True):
            # Only `nh.show.figure` records the data. A lecturer's figure may be shown without it.
            if not same_data(record.get("drawn", []), old_record.get("drawn", [])):
                yield "the figure shows other data than the stored one"
            if not look_alike(png, old_png):
                yield "the figure does not look like the stored one"
        cards = (cards_in(each["data"].get("text/html", "")) for each in (new, old))
        if not all(np.array_equal(*pair) for pair in zip(*cards, strict=True)):
            yield "the card shows another picture than the stored one"


def watch(cell):
    """Make one of nbval's cells compare its pictures too."""
    compare_text = cell.compare_outputs

    def compare(fresh, stored):
        if not compare_text(fresh, stored):
            return False
        cell.comparison_traceback = list(differences(fresh, stored))
        return not cell.comparison_traceback

    cell.compare_outputs = compare
