"""Draw a trial's forest plot."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..views.subgroups import SubgroupsView
from .forest_plot import use_ratios
from .furniture import add_words
from .style import COLOURS, SMALL, letters_in, literal

_GAP = 8  # points
_PANEL = 2.8  # inches
_FARTHEST = 2.5  # typical intervals' widths beyond the estimates, so that none squeezes the rest


def plot_subgroups(view: SubgroupsView, ax: Any) -> Any:
    owns_figure, kinds, rows = ax is None, np.array(view.kinds), np.arange(len(view.kinds))
    labels = ["   " * (k == "subgroup") + text for k, text in zip(kinds, view.labels, strict=True)]
    headers = [header.replace(" (", "\n(") for header in ("Subgroup", *view.headers)]
    columns = [[header, *own] for header, own in zip(headers, [labels, *view.cells], strict=True)]
    widths = [_GAP + max(map(_width, "\n".join(own).split("\n"))) for own in columns]
    if owns_figure:
        size = _PANEL + 0.3 + sum(widths) / 72, 1.9 + 0.18 * len(rows)
        ax = plt.subplots(figsize=size, layout="constrained")[1]
    if view.is_ratio:
        use_ratios(ax.xaxis)

    colours = np.array(COLOURS)[view.series % len(COLOURS)]
    ax.axvline(int(view.is_ratio), color="0.3", linewidth=0.8)
    for row in rows[(kinds == "all") & ~np.isnan(view.estimate)]:
        ax.axvline(view.estimate[row], color=colours[row], linestyle=":", linewidth=0.8)
    ax.hlines(rows, view.lower, view.upper, color=colours, linewidth=1.1)
    for kind, marker in (("all", "D"), ("subgroup", "s")):
        own = kinds == kind
        ax.scatter(
            view.estimate[own], rows[own], 6 + 40 * view.sizes[own], colours[own], marker=marker
        )
    _keep_near(ax, view, colours)

    starts = np.cumsum([0, *widths]) - sum(widths[: view.n_left + 1])
    for start, texts in zip(starts, columns, strict=False):
        side, offset = (1, start + _GAP) if start > -1e-6 else (0, start)
        for row, text in enumerate(texts, start=-1):
            is_bold = row < 0 or (texts is columns[0] and kinds[row] != "subgroup")
            ax.annotate(
                literal(text), (side, max(row, -0.6)), (offset, 0), ax.get_yaxis_transform(),
                "offset points", va="bottom" if row < 0 else "center", size=SMALL,
                weight="bold" if is_bold else "normal", annotation_clip=False,
            )  # fmt: skip
    ax.set(ylim=(len(rows) - 0.4, -0.6), yticks=[])
    ax.set_xlabel(literal(view.value_label, letters_in(_PANEL, 9)), size=9)
    ax.tick_params(labelsize=SMALL)
    ax.spines[["top", "left", "right"]].set_visible(False)
    add_words([ax], view.title, view.caption, owns_figure)
    return ax


def _width(line: str) -> float:
    """In points, if it were bold."""
    font = FontProperties(size=SMALL, weight="bold")
    return float(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0])


def _keep_near(ax: Any, view: SubgroupsView, colours: np.ndarray) -> None:
    """Cut off intervals that are far wider than the rest, and end them in arrows."""
    scale, known = ax.xaxis.get_transform(), ~np.isnan(view.estimate)
    if not known.any():
        return
    estimate, lower, upper = (
        scale.transform(own[known]) for own in (view.estimate, view.lower, view.upper)
    )
    reach = _FARTHEST * np.median(upper - lower) / 2
    ends = scale.inverted().transform(
        np.array([min(estimate.min(), 0) - reach, max(estimate.max(), 0) + reach])
    )
    low, high = ax.set_xlim(np.clip(ax.get_xlim(), *ends))
    for end, is_cut, marker in ((low, view.lower < low, "<"), (high, view.upper > high, ">")):
        rows = np.flatnonzero(is_cut)
        ax.scatter([end] * len(rows), rows, 14, colours[rows], marker=marker, clip_on=False)
