"""Draw a structure's features as a network."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.lines import Line2D

from ..views.structure import NEEDED, ONE_OF, STANDIN, StructureView
from .furniture import add_legend, add_words
from .style import COLOURS, SMALL, literal

_STYLES: dict[str, dict[str, Any]] = {
    NEEDED: {"color": COLOURS[0], "linestyle": "-"},
    ONE_OF: {"color": COLOURS[1], "linestyle": (0, (2.5, 1.2))},
    STANDIN: {"color": "0.55", "linestyle": ":"},
}
_LETTERS_IN_A_LINE = 18


def plot_structure(view: StructureView, ax: Any) -> Any:
    if owns_figure := ax is None:
        ax = plt.subplots(figsize=(6.4, 5.2), layout="constrained")[1]
    ends = zip(view.x0, view.x1, view.y0, view.y1, strict=True)
    for (x0, x1, y0, y1), kind, width in zip(ends, view.kinds, view.widths, strict=True):
        ax.plot([x0, x1], [y0, y1], linewidth=width, **_STYLES[kind])
    faces = np.where(view.is_linked, "0.15", "white").tolist()
    ax.scatter(view.x, view.y, 60, facecolors=faces, edgecolors="0.15", zorder=3)
    for label, x, y in zip(view.labels, view.x, view.y, strict=True):
        side = {"ha": "center" if abs(x) < 0.05 else "left" if x > 0 else "right"}
        side["va"] = "center" if abs(y) < 0.9 else "bottom" if y > 0 else "top"
        ax.text(1.08 * x, 1.07 * y, literal(label, _LETTERS_IN_A_LINE), size=SMALL + 1, **side)
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "0.8"}
    for tag, x, y in zip(view.tags, view.tag_x, view.tag_y, strict=True):
        ax.text(x, y, tag, size=SMALL - 1, ha="center", va="center", bbox=box)
    ax.set(xlim=(-1.75, 1.75), ylim=(-1.25, 1.25), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    if kinds := [kind for kind in _STYLES if kind in view.kinds]:
        add_legend([ax], [Line2D([], [], lw=2, **_STYLES[kind]) for kind in kinds], kinds, "")
    add_words([ax], view.title, view.caption, owns_figure)
    return ax
