"""Draw an adjusted curve or a set of contrasts."""

import math
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ..errors import OptionError
from ..views.estimate import EstimateView, Series
from .forest_plot import plot_forest, use_ratios
from .furniture import add_legend, add_rug, add_words, dodged, label_axis, label_values
from .style import COLOURS, LINE_STYLES, MARKERS, literal


def plot_estimate(view: EstimateView, ax: Any) -> Any:
    panels, owns_figure = list(dict.fromkeys(one.panel for one in view.series)), ax is None
    axes = np.ravel(ax)
    if not owns_figure and len(axes) == 1 < len(panels) and _can_overlay(view):
        view, panels = _overlaid(view), [""]
    if not owns_figure and len(axes) != len(panels):
        wanted = (
            "one panel. Pass one" if len(panels) == 1 else f"{len(panels)} panels. Pass as many"
        )
        raise OptionError(f"ax has {len(axes)} axes, and this plot has {wanted}.")
    if view.kind == "forest":
        return plot_forest(view, axes[0])
    axes = _new_axes(view, len(panels)) if owns_figure else axes

    labels, handles = list(dict.fromkeys(one.label for one in view.series)), {}
    draw = _draw_curve if view.kind == "curves" else _draw_points
    for one, panel in zip(axes, panels, strict=True):
        if view.is_ratio:
            use_ratios(one.yaxis)
        if view.marks_zero or view.is_ratio:
            one.axhline(int(view.is_ratio), color="0.3", linewidth=0.8)
        for series in (series for series in view.series if series.panel == panel):
            handles[series.label] = draw(one, view, series, labels.index(series.label), len(labels))
        if panel:
            one.set_title(literal(panel, 30), size="small")
    n_rugs = len({series.label for series in view.series if len(series.rug)})
    for number, one in enumerate(axes):
        label_axis(one.xaxis, view.x)
        label_values(one, view.value_label, n_rugs * (number == 0 or not owns_figure))
        if owns_figure and one.get_subplotspec().colspan.start > 0:
            one.set_ylabel("")
    if view.legend_title:
        add_legend(axes, list(handles.values()), list(handles), view.legend_title)
    add_words(axes, view.title, view.caption, owns_figure)
    return axes[0] if len(axes) == 1 else axes


def _can_overlay(view: EstimateView) -> bool:
    return not view.legend_title and len(view.series) <= len(COLOURS)


def _overlaid(view: EstimateView) -> EstimateView:
    """With colours in the place of panels, for a user who gives one set of axes."""
    series = [replace(one, label=one.panel, panel="") for one in view.series]
    return replace(view, series=series, legend_title=" ")


def _new_axes(view: EstimateView, count: int) -> np.ndarray:
    width = 5.6 if view.kind == "curves" else np.clip(1 + 0.16 * len(view.x.labels), 5.6, 30)
    n_rows = math.ceil(count / (2 if count == 4 else 3 if count <= 9 else 4))
    n_columns, size = math.ceil(count / n_rows), (width, 4.2)
    if count > 1:
        size = 1.2 + 0.45 * width * n_columns, 1.3 + 2.2 * n_rows
    figure = plt.figure(figsize=size, layout="constrained")
    axes = figure.subplots(n_rows, n_columns, sharey=True, squeeze=False).ravel()
    for spare in axes[count:]:
        spare.remove()
    for one in axes[1:count]:
        one.sharex(axes[0])
    return axes[:count]


def _draw_curve(ax: Any, view: EstimateView, series: Series, number: int, count: int) -> Any:
    x, colour = view.x.positions, COLOURS[number]
    if not np.isnan(series.band_lower).all():
        ax.fill_between(x, series.band_lower, series.band_upper, color=colour, alpha=0.13, lw=0)
    ax.fill_between(x, series.lower, series.upper, color=colour, alpha=0.25 - 0.01 * count, lw=0)
    add_rug(ax, series.rug, number)
    is_known = np.pad(~np.isnan(series.estimate), 1)
    alone = is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]
    if alone.any():  # a line cannot show an estimate between two breaks
        ax.vlines(x[alone], series.lower[alone], series.upper[alone], color=colour, linewidth=1)
        ax.scatter(x[alone], series.estimate[alone], s=9, color=colour)
    return ax.plot(x, series.estimate, color=colour, linestyle=LINE_STYLES[number])[0]


def _draw_points(ax: Any, view: EstimateView, series: Series, number: int, count: int) -> Any:
    x, colour = dodged(view.x.positions, number, count, 0.5), COLOURS[number]
    ax.vlines(x, series.lower, series.upper, color=colour, linewidth=1.2)
    return ax.plot(x, series.estimate, MARKERS[number], color=colour, markersize=4.5)[0]
