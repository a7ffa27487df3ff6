"""Colours and text that every plot shares."""

import textwrap

# ColorBrewer's red-blue scale and Okabe and Ito's palette suit colour-blind readers.
DIVERGING = "RdBu_r"
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
MARKERS = "os^Dv<>P"


def literal(text: str, width: int | None = None) -> str:
    """Wrap a user's text, and stop matplotlib from reading $...$ as mathematics."""
    text = text if width is None else textwrap.fill(text, width, break_long_words=False)
    return text.replace("$", r"\$")
