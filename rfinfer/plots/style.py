"""Colours and text that every plot shares."""

import textwrap
from typing import Any

# ColorBrewer's red-blue scale and Okabe and Ito's palette suit colour-blind readers.
DIVERGING = "RdBu_r"
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
MARKERS = "os^Dv<>P"
LINE_STYLES = ["-", "--", "-.", ":"] * 2  # for print without colour

_POINTS_PER_LETTER = 0.56  # of the font's size, on average
SMALL = 8  # points, for ticks' labels, legends and captions


def literal(text: str, width: int | None = None) -> str:
    """Wrap a user's text, and stop matplotlib from reading $...$ as mathematics."""
    text = text if width is None else textwrap.fill(text, width, break_long_words=False)
    return text.replace("$", r"\$")


def letters_in(inches: float, size: float) -> int:
    """About how many letters of this size fit in a line."""
    return max(12, int(72 * inches / (_POINTS_PER_LETTER * size)))


def inches_of(ax: Any) -> tuple[float, float]:
    box = ax.get_position()
    return (
        box.width * ax.figure.bbox.width / ax.figure.dpi,
        box.height * ax.figure.bbox.height / ax.figure.dpi,
    )
