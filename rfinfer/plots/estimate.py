"""Draw an adjusted curve or a set of contrasts."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ..errors import OptionError
from ..views.estimate import EstimateView, Series
from .furniture import add_legend, add_rug, add_words, dodged, label_axis, label_values
from .style import COLOURS, LINE_STYLES, MARKERS


def plot_estimate(view: EstimateView, ax: Any) -> Any:
    owns_figure, is_curve = ax is None, view.kind == "curves"
    if owns_figure:
        width = 5.6 if is_curve else np.clip(1 + 0.16 * len(view.x.labels), 5.6, 30)
        ax = plt.subplots(figsize=(width, 4.2), layout="constrained")[1]
    elif np.size(ax) != 1:
        raise OptionError(f"ax has {np.size(ax)} axes, and this plot has one panel. Pass one.")
    (ax,) = np.ravel(ax)
    if view.marks_zero:
        ax.axhline(0, color="0.3", linewidth=0.8)
    draw = _draw_curve if is_curve else _draw_points
    handles = [draw(ax, view, series, number) for number, series in enumerate(view.series)]
    label_axis(ax.xaxis, view.x)
    label_values(ax, view.value_label, len(view.series) * is_curve)
    if view.legend_title:
        add_legend([ax], handles, [series.label for series in view.series], view.legend_title)
    add_words([ax], view.title, view.caption, owns_figure)
    return ax


def _draw_curve(ax: Any, view: EstimateView, series: Series, number: int) -> Any:
    x, colour = view.x.positions, COLOURS[number]
    if not np.isnan(series.band_lower).all():
        ax.fill_between(x, series.band_lower, series.band_upper, color=colour, alpha=0.13, lw=0)
    ax.fill_between(x, series.lower, series.upper, color=colour, alpha=0.25, lw=0)
    add_rug(ax, series.rug, number)
    is_known = np.pad(~np.isnan(series.estimate), 1)
    alone = is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]
    if alone.any():  # a line cannot show an estimate between two breaks
        ax.vlines(x[alone], series.lower[alone], series.upper[alone], color=colour, linewidth=1)
        ax.scatter(x[alone], series.estimate[alone], s=9, color=colour)
    return ax.plot(x, series.estimate, color=colour, linestyle=LINE_STYLES[number])[0]


def _draw_points(ax: Any, view: EstimateView, series: Series, number: int) -> Any:
    x, colour = dodged(view.x.positions, number, len(view.series), 0.5), COLOURS[number]
    ax.vlines(x, series.lower, series.upper, color=colour, linewidth=1.2)
    return ax.plot(x, series.estimate, MARKERS[number], color=colour, markersize=4.5)[0]
