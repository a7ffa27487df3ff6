"""Draw where a fit departs from the null."""

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ..errors import OptionError
from ..views.axes import AxisView
from ..views.departure import DepartureView, Panel
from .furniture import RUG_HEIGHT, add_legend, add_rug, add_words, dodged, label_axis, label_values
from .style import COLOURS, DIVERGING, LINE_STYLES, MARKERS, SMALL, inches_of, letters_in, literal


def plot_departure(view: DepartureView, ax: Any) -> Any:
    owns_figure = ax is None
    axes = _new_axes(view) if owns_figure else np.ravel(ax)
    if len(axes) < len(view.panels):
        raise OptionError(
            f"ax has {len(axes)} axes, and this plot has {len(view.panels)} panels. "
            "Pass one per panel, or a single one for their average."
        )
    axes = axes[: len(view.panels)]
    figure = axes[0].figure
    if view.kind == "surface":
        sizes = (np.nanmax(np.abs(panel.departure)) for panel in view.panels)
        reach = max(view.least_reach, *sizes) or 1.0
        for one, panel in zip(axes, view.panels, strict=True):
            mesh = _draw_surface(one, view, panel, reach)
        label = literal(view.value_label, letters_in(inches_of(axes[0])[1] * 0.8, 9))
        figure.colorbar(mesh, ax=list(axes)).set_label(label, size=9)
    else:
        for one, panel in zip(axes, view.panels, strict=True):
            handles = _draw_lines(one, view, panel)
        if view.y.title:
            add_legend(axes, handles, view.y.labels, view.y.title)

    for one, panel in zip(axes, view.panels, strict=True):
        one.set_title(literal(panel.title, 36), size="small")
        if owns_figure and one.get_subplotspec().colspan.start > 0:
            one.set_ylabel("")
    add_words(axes, view.title, view.caption, owns_figure)
    return axes[0] if len(axes) == 1 else axes


def _new_axes(view: DepartureView) -> np.ndarray:
    count = len(view.panels)
    n_columns = count if count <= 3 else math.ceil(count / math.ceil(count / (3 + (count > 6))))
    n_rows = math.ceil(count / n_columns)
    size = (6.4, 5.0) if count == 1 else (3.0 * n_columns + 1.2, 2.7 * n_rows + 1.2)
    _, axes = plt.subplots(
        n_rows, n_columns, figsize=size, sharey=True, squeeze=False, layout="constrained"
    )
    for spare in axes.ravel()[count:]:
        spare.remove()
    return axes.ravel()[:count]


def _draw_surface(ax: Any, view: DepartureView, panel: Panel, reach: float) -> Any:
    x_edges, y_edges = _edges(view.x), _edges(view.y)
    values = np.ma.masked_invalid(panel.departure.T)
    mesh = ax.pcolormesh(x_edges, y_edges, values, cmap=DIVERGING, vmin=-reach, vmax=reach)
    ax.set_facecolor("0.85")  # no data: unlike white, which is no departure
    rows = _spread(view.x, panel.rows_x, 0), _spread(view.y, panel.rows_y, 1)
    ax.scatter(*rows, s=5, color="black", alpha=0.35, linewidths=0)
    ax.set(xlim=x_edges[[0, -1]], ylim=y_edges[[0, -1]])
    label_axis(ax.xaxis, view.x)
    label_axis(ax.yaxis, view.y)
    return mesh


def _draw_lines(ax: Any, view: DepartureView, panel: Panel) -> list[Any]:
    ax.axhline(0, color="0.3", linewidth=0.8)
    handles, count = [], panel.departure.shape[1]
    for level, values in enumerate(panel.departure.T):
        x, colour = view.x.positions, COLOURS[level]
        if view.x.continuous:
            add_rug(ax, panel.rows_x[panel.rows_y == view.y.positions[level]], level)
            marks = {"marker": MARKERS[level], "markersize": 3, "linestyle": LINE_STYLES[level]}
            handles += ax.plot(x, values, color=colour, **marks)
        else:
            handles.append(ax.bar(dodged(x, level, count, 0.7), values, 0.7 / count, color=colour))
    ax.update_datalim([(0, -view.least_reach), (0, view.least_reach)], updatex=False)
    ax.margins(y=0.2)
    n_rugs = count if view.x.continuous else 0
    style = {"transform": ax.transAxes, "size": SMALL - 1, "color": "0.3", "style": "italic"}
    ax.text(0.02, 0.99, view.above_label, va="top", **style)
    ax.text(0.02, 0.01 + RUG_HEIGHT * n_rugs, view.below_label, va="bottom", **style)
    label_axis(ax.xaxis, view.x)
    label_values(ax, view.value_label, n_rugs)
    return handles


def _edges(view: AxisView) -> np.ndarray:
    """Cell borders, midway between the levels."""
    centres = view.positions
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _spread(view: AxisView, rows: np.ndarray, seed: int) -> np.ndarray:
    if view.continuous:
        return rows
    return rows + np.random.default_rng(seed).uniform(-0.3, 0.3, len(rows))
