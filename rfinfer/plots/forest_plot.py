"""Draw every feature's contrasts as a forest plot."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..views.estimate import EstimateView
from .furniture import add_words, label_axis
from .style import COLOURS, SMALL, inches_of, letters_in, literal

_WIDEST_RATIO = 100  # beyond the estimates, so that one open interval cannot squeeze the rest


def plot_forest(view: EstimateView, ax: Any) -> Any:
    owns_figure, (series,), rows = ax is None, view.series, view.x.positions
    if owns_figure:
        width = 5.2 + 0.065 * min(max(map(len, view.x.labels)), 60)
        ax = plt.subplots(figsize=(width, 1.5 + 0.24 * len(rows)), layout="constrained")[1]
    if view.is_ratio:
        use_ratios(ax.xaxis)
    ax.axvline(int(view.is_ratio), color="0.3", linewidth=0.8)
    ax.hlines(rows, series.lower, series.upper, color=COLOURS[0], linewidth=1.2)
    ax.plot(series.estimate, rows, "s", color=COLOURS[0], markersize=4)
    if view.is_ratio:
        (low, high), known = ax.get_xlim(), [1, *series.estimate[~np.isnan(series.estimate)]]
        ax.set_xlim(max(low, min(known) / _WIDEST_RATIO), min(high, max(known) * _WIDEST_RATIO))
    label_axis(ax.yaxis, view.x)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_xlabel(literal(view.value_label, letters_in(0.7 * inches_of(ax)[0], 9)), size=9)
    numbers = ax.secondary_yaxis("right")
    numbers.set_yticks(rows, view.texts, size=min(SMALL, ax.get_yticklabels()[0].get_size()))
    for one in (ax, numbers):
        one.tick_params(axis="y", length=0)
        one.spines[["top", "left", "right"]].set_visible(False)
    add_words([ax], view.title, view.caption, owns_figure)
    return ax


def use_ratios(axis: Any) -> None:
    """A log axis, ticked with plain numbers."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_locator(_RatioTicks())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


class _RatioTicks(LogLocator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        if vmax < 4 * vmin:
            ticks = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(vmin, vmax)
            return np.maximum(ticks, vmin / 2)
        multiples = (1, 2, 5) if vmax < 300 * vmin else (1,)
        return LogLocator(subs=multiples, numticks=7).tick_values(vmin, vmax)
