"""Draw a screen's verdicts and adjusted p-values."""

import itertools
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..views.screen import NOT_TESTED, PairsView, VerdictsView
from .furniture import add_words
from .style import COLOURS, SMALL, inches_of, letters_in, literal

_THRESHOLD = -np.log10(0.05)
_ROOM_FOR_A_NUMBER = 20  # points
_LETTERS_IN_A_LINE = 30
_MARKS = {  # the shapes differ too, for print without colour
    "rejected": {"marker": "o", "color": COLOURS[0]},
    "inseparable": {"marker": "D", "facecolors": "white", "edgecolors": COLOURS[1]},
    "not rejected": {"marker": "x", "color": "0.45"},
}
_COVERS: dict[str, dict[str, Any]] = {  # for the cells whose p-value would mislead
    NOT_TESTED: {"facecolor": "0.8"},
    "inseparable": {"facecolor": "white", "edgecolor": COLOURS[1], "hatch": "///"},
}


def plot_screen(view: VerdictsView | PairsView, ax: Any) -> Any:
    owns_figure = ax is None
    ax = _draw_pairs(view, ax) if isinstance(view, PairsView) else _draw_verdicts(view, ax)
    ax.spines[["top", "right"]].set_visible(False)
    add_words([ax], view.title, view.caption, owns_figure)
    return ax


def _draw_verdicts(view: VerdictsView, ax: Any) -> Any:
    """Points and not bars, whose lengths would read as sizes."""
    starts = np.array([a != b for a, b in itertools.pairwise(["", *view.sections])])
    places, strength = np.cumsum(1 + 1.3 * starts), -np.log10(view.pvalues)
    if ax is None:
        height = 1.6 + min(0.24 * places[-1], 3 + 0.12 * places[-1])
        ax = plt.subplots(figsize=(6.4, height), layout="constrained")[1]
    width, height = inches_of(ax)
    size, on_white = _font_for(72 * height / places[-1]), {"color": "white", "pad": 0}
    for verdict, mark in _MARKS.items():
        own = np.array(view.verdicts) == verdict
        ax.scatter(strength[own], places[own], 0.4 * size**2, label=verdict, zorder=3, **mark)
    for x, y, text in zip(strength, places, view.texts, strict=True):
        if text:
            beside = {"textcoords": "offset points", "va": "center", "bbox": on_white}
            ax.annotate(text, (x, y), (6, 0), size=0.9 * size, **beside)
    for index in np.flatnonzero(starts).tolist():
        style = {"transform": ax.get_yaxis_transform(), "va": "center", "bbox": on_white}
        ax.text(0.01, places[index] - 1, view.sections[index], size=size, weight="bold", **style)
        if index:
            ax.axhline(places[index] - 1.65, color="0.8", linewidth=0.6)
    letters = min(_LETTERS_IN_A_LINE, letters_in(width / 2, size))
    ax.set_yticks(places, [literal(label, letters) for label in view.labels], size=size)
    ax.axvline(_THRESHOLD, color="black", linestyle="--", linewidth=0.8, zorder=0)
    top = max(3.0, np.nan_to_num(strength).max())
    ax.set(xlim=(-0.04 * top, 1.2 * top), ylim=(places[-1] + 0.7, 0.6))
    _tick_with_pvalues(ax.xaxis, top, view.value_label)
    return ax


def _draw_pairs(view: PairsView, ax: Any) -> Any:
    count = len(view.row_labels)
    if ax is None:
        side = 3.2 + min(0.5 * count, 5 + 0.08 * count)
        ax = plt.subplots(figsize=(side + 1.0, side), layout="constrained")[1]
    room = 72 * 0.75 * min(inches_of(ax)) / count  # points for each cell
    verdicts, strength = np.array(view.verdicts), -np.log10(view.pvalues)
    matrix, top = np.full((count, count), np.nan), max(4.0, np.nan_to_num(strength).max())
    matrix[view.row, view.column] = strength
    image = ax.imshow(np.ma.masked_invalid(matrix), cmap="Blues", vmin=-0.08 * top, vmax=top)
    for verdict, style in _COVERS.items():
        corners = np.column_stack([view.column, view.row])[verdicts == verdict] - 0.5
        cells = [Rectangle(corner, 1, 1) for corner in corners]
        ax.add_collection(PatchCollection(cells, linewidth=0, label=verdict, **style), False)
    for index in np.flatnonzero(verdicts == "rejected").tolist():
        text = view.texts[index] if room >= _ROOM_FOR_A_NUMBER else "•"
        colour = "white" if strength[index] > 0.55 * top else "black"
        font = {"size": _font_for(room / 3.6 if len(text) > 1 else room), "color": colour}
        ax.text(view.column[index], view.row[index], text, ha="center", va="center", **font)
    bar = ax.figure.colorbar(image, ax=ax, shrink=0.8)
    bar.ax.set_ylim(0, top)
    _tick_with_pvalues(bar.ax.yaxis, top, view.value_label)

    ticks, size = np.arange(count), _font_for(room)
    slant = {"rotation": 45 if room > 2 * size else 90, "rotation_mode": "anchor"}
    labels = list(map(literal, view.column_labels))
    ax.set_xticks(ticks, labels, ha="right", va="center", size=size, **slant)
    ax.set_yticks(ticks, list(map(literal, view.row_labels)), size=size)
    return ax


def _tick_with_pvalues(axis: Any, top: float, label: str) -> None:
    """The axis is in units of -log10 p, and is read in p."""
    powers = MaxNLocator(5, integer=True).tick_values(0, top)
    axis.set_ticks([power for power in powers if power <= top])
    axis.set_major_formatter(FuncFormatter(lambda power, _: f"{10**-power:g}"))
    axis.set_tick_params(labelsize=SMALL + 1)
    axis.set_label_text(label, size=9)


def _font_for(room: float) -> float:
    """The size of text that fits in so many points."""
    return float(np.clip(0.9 * room, 3, SMALL + 1))
