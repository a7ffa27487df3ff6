"""What surrounds the data in a plot: ticks, rugs, legends, titles and captions."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..views.axes import AxisView
from .style import COLOURS, SMALL, inches_of, letters_in, literal

RUG_HEIGHT = 0.022  # of the axes, for each series
_SMALLEST = 3  # points


def label_axis(axis: Any, view: AxisView) -> None:
    """Title an axis, and tick it with dates, or with every one of its categories."""
    is_x = axis.axis_name == "x"
    inches = inches_of(axis.axes)[0 if is_x else 1]
    axis.set_label_text(literal(view.title, letters_in(inches, 9)), size=9)
    if view.is_date:
        axis.axis_date()
        locator = matplotlib.dates.AutoDateLocator(minticks=3, maxticks=7)
        axis.set_major_locator(locator)
        axis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator))
    elif not view.continuous:
        room = 72 * inches / len(view.labels)  # points for each label
        style: dict[str, Any] = {"fontsize": float(np.clip(0.9 * room, _SMALLEST, SMALL + 1))}
        longest = max(map(len, view.labels))
        if is_x and 0.6 * style["fontsize"] * longest > room:
            angle = 45 if room > 2 * style["fontsize"] else 90
            style |= {"rotation": angle, "ha": "right", "va": "center", "rotation_mode": "anchor"}
        axis.set_ticks(view.positions, [literal(label) for label in view.labels], **style)
        if is_x:
            axis.axes.set_xlim(-0.5, len(view.labels) - 0.5)
    elif np.all(view.positions % 1 == 0):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def label_values(ax: Any, label: str, n_rugs: int) -> None:
    """Title the vertical axis, and make room for the rugs beneath the data."""
    ax.set_ylabel(literal(label, letters_in(0.8 * inches_of(ax)[1], 9)), size=9)
    ax.spines[["top", "right"]].set_visible(False)
    ax.use_sticky_edges = False
    if n_rugs and ax.get_autoscaley_on():
        scale, share = ax.yaxis.get_transform(), RUG_HEIGHT * n_rugs
        low, high = scale.transform(np.array(ax.get_ylim()))
        limits = np.array([low - (high - low) * share / (1 - share), high])
        ax.set_ylim(*scale.inverted().transform(limits), auto=None)


def add_rug(ax: Any, positions: np.ndarray, series: int) -> None:
    bottom = RUG_HEIGHT * series
    style: dict[str, Any] = {"color": COLOURS[series], "alpha": 0.35, "linewidth": 0.6}
    ends = bottom, bottom + 0.9 * RUG_HEIGHT
    segments = [[(x, end) for end in ends] for x in positions]
    rug = LineCollection(segments, transform=ax.get_xaxis_transform(), **style)
    ax.add_collection(rug, autolim=False)  # outlying rows must not squeeze the curve


def dodged(positions: np.ndarray, series: int, count: int, width: float) -> np.ndarray:
    """Positions moved aside, so that several series share each one."""
    return positions + width * ((series + 0.5) / count - 0.5)


def add_legend(axes: Any, handles: Sequence[Any], labels: Sequence[str], title: str) -> None:
    """Put a legend above a lone panel, where it costs no width, or beside several."""
    if len(axes) == 1:
        fitting = letters_in(inches_of(axes[0])[0], SMALL) // (max(map(len, labels)) + 7)
        n_rows = math.ceil(len(labels) / max(fitting, 1))
        ax, columns = axes[0], math.ceil(len(labels) / n_rows)
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncol": columns}
    else:
        ax = max(axes, key=lambda one: (round(one.get_position().x1, 3), one.get_position().y1))
        place = {"loc": "upper left", "bbox_to_anchor": (1.08, 1)}
    style = {"fontsize": SMALL, "title_fontsize": SMALL, "frameon": False, "borderaxespad": 0}
    blanks = [" "] * len(handles)
    legend = ax.legend(handles, blanks, title=literal(title), columnspacing=1, **style, **place)
    # Set afterwards, since matplotlib before 3.10 hides labels that start with "_".
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(literal(label))


def add_words(axes: Any, title: str, caption: str, owns_figure: bool) -> None:
    """Title and caption our own figure, or else the user's axes and nothing around them."""
    figure, style = axes[0].figure, {"size": SMALL - 1, "color": "0.25"}
    if owns_figure:
        figure.suptitle(literal(title), size="medium", wrap=True)
        figure.supxlabel(literal(caption), x=0.01, ha="left", wrap=True, **style)
        return
    ax = axes[0]
    width = inches_of(ax)[0]
    if len(axes) == 1 and not ax.get_title():
        legend = ax.get_legend()
        above = 0 if legend is None else 72 * legend.get_window_extent().height / figure.dpi
        ax.set_title(literal(title, letters_in(width, 9)), size=9, pad=6 + above)
    else:
        caption = f"{title}. {caption}"
    below = {"xycoords": ax.xaxis.label, "textcoords": "offset points", "va": "top", "ha": "center"}
    text = literal(caption, letters_in(width, SMALL - 1))
    ax.annotate(text, (0.5, 0), (0, -5), multialignment="left", **below, **style)
