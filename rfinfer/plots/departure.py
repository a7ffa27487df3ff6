"""Draw where a fit departs from the null."""

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ..errors import OptionError
from ..views.departure import AxisView, DepartureView, Panel
from .style import COLOURS, DIVERGING, MARKERS, literal

_MOST_TICKS = 20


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
        reach = max(np.nanmax(np.abs(panel.departure)) for panel in view.panels) or 1.0
        for one, panel in zip(axes, view.panels, strict=True):
            mesh = _draw_surface(one, view, panel, reach)
        figure.colorbar(mesh, ax=list(axes), label=literal(view.value_label))
    else:
        for one, panel in zip(axes, view.panels, strict=True):
            lines = _draw_lines(one, view, panel)
        if view.y.title:
            blanks, title = [" "] * len(lines), literal(view.y.title)
            legend = axes[-1].legend(lines, blanks, title=title, fontsize="small")
            # Set afterwards, since matplotlib before 3.10 hides labels that start with "_".
            for text, label in zip(legend.get_texts(), view.y.labels, strict=True):
                text.set_text(literal(label))

    width, size = (60, "medium") if len(axes) == 1 else (36, "small")
    for one, panel in zip(axes, view.panels, strict=True):
        one.set_title(literal(panel.title or ("" if owns_figure else view.title), width), size=size)
        if owns_figure and one.get_subplotspec().colspan.start > 0:
            one.set_ylabel("")
    if owns_figure:
        figure.suptitle(literal(view.title, int(11 * figure.get_figwidth())), size="medium")
    return axes[0] if len(axes) == 1 else axes


def _new_axes(view: DepartureView) -> np.ndarray:
    count = len(view.panels)
    n_columns = count if count <= 3 else math.ceil(count / math.ceil(count / (3 + (count > 6))))
    n_rows = math.ceil(count / n_columns)
    size = (6.6, 5.0) if count == 1 else (3.1 * n_columns + 1.2, 3.0 * n_rows + 0.7)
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
    _label(ax.xaxis, view.x)
    _label(ax.yaxis, view.y)
    return mesh


def _draw_lines(ax: Any, view: DepartureView, panel: Panel) -> list[Any]:
    ax.axhline(0, color="0.4", linewidth=0.8)
    lines, n_lines = [], panel.departure.shape[1]
    for level, (mean, error) in enumerate(
        zip(panel.departure.T, 2 * panel.standard_error.T, strict=True)
    ):
        x, colour = view.x.positions, COLOURS[level]
        if view.x.continuous:
            ax.fill_between(x, mean - error, mean + error, color=colour, alpha=0.15, linewidth=0)
            rug = panel.rows_x[panel.rows_y == view.y.positions[level]]
            rug = rug if view.y.title else panel.rows_x
            height = np.full(len(rug), 0.02 + 0.025 * level)
            ax.plot(rug, height, "|", color=colour, alpha=0.4, transform=ax.get_xaxis_transform())
        else:
            x = x + 0.06 * (level - (n_lines - 1) / 2)
            ax.errorbar(x, mean, error, color=colour, linestyle="none", linewidth=1)
        lines += ax.plot(x, mean, color=colour, marker=MARKERS[level], markersize=4)
    _label(ax.xaxis, view.x)
    ax.set_ylabel(literal(f"{view.value_label} ± 2 SE", 40))
    return lines


def _label(axis: Any, view: AxisView) -> None:
    axis.set_label_text(literal(view.title, 60))
    if not view.continuous:
        step = math.ceil(len(view.labels) / _MOST_TICKS)
        crowded = axis.axis_name == "x" and sum(map(len, view.labels[::step])) > 28
        style = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        labels = [literal(label) for label in view.labels[::step]]
        axis.set_ticks(view.positions[::step], labels, fontsize="small", **style)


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
