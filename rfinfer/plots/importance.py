"""Draw each term's importance, with its interval."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import FuncFormatter

from ..views.importance import ImportanceView
from .furniture import add_words
from .style import COLOURS, SMALL, literal

_LETTERS_IN_A_LINE = 32


def plot_importance(view: ImportanceView, ax: Any) -> Any:
    owns_figure, count = ax is None, len(view.labels)
    if owns_figure:
        height = 1.7 + min(0.32 * count, 3 + 0.12 * count)
        ax = plt.subplots(figsize=(6.4, height), layout="constrained")[1]
    places = np.arange(count) + 0.6 * view.is_group
    colours = [COLOURS[int(is_group)] for is_group in view.is_group]
    faces = np.where(view.is_entangled, "white", colours).tolist()
    ax.axvline(0, color="0.3", linewidth=0.8)
    ax.hlines(places, view.lower, view.upper, colours)
    ax.scatter(view.estimate, places, 28, facecolors=faces, edgecolors=colours, zorder=3)
    if view.is_group.any():
        ax.axhline(places[view.is_group][0] - 0.8, color="0.7", linewidth=0.6, linestyle=":")
    ax.set_yticks(
        places, [literal(text, _LETTERS_IN_A_LINE) for text in view.labels], size=SMALL + 1
    )
    ax.set_ylim(places[-1] + 0.7, -0.7)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    ax.set_xlabel(view.value_label, size=9)
    ax.spines[["top", "right"]].set_visible(False)
    add_words([ax], view.title, view.caption, owns_figure)
    return ax
