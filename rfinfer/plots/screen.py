"""Draw a screen's adjusted p-values."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap

from .style import COLOURS, SMALL, inches_of, letters_in, literal

_ALPHA = 0.05
_STRONGEST = 16  # -log10 p is capped, so that one huge effect does not flatten the rest
_MOST_BARS = 100
_ROOM_FOR_A_NUMBER = 20  # points
_UNTESTED = "0.8"


def plot_screen(
    terms: Sequence[tuple[str, ...]], pvalues: np.ndarray, skipped: np.ndarray, adjust: str, ax: Any
) -> Any:
    strength = -np.log10(np.maximum(pvalues, 10.0**-_STRONGEST))
    label = f"-log10 p ({'unadjusted' if adjust == 'none' else f'adjusted: {adjust}'})"
    if len(terms[0]) == 2:
        return _pair_matrix(terms, pvalues, skipped, strength, label, ax)
    return _ranked_chart([":".join(term) for term in terms], strength, label, ax)


def _ranked_chart(names: Sequence[str], strength: np.ndarray, label: str, ax: Any) -> Any:
    order = np.argsort(np.nan_to_num(strength, nan=-1), kind="stable")[-_MOST_BARS:]
    if ax is None:
        height = 1.3 + min(0.32 * len(order), 3 + 0.12 * len(order))
        ax = plt.subplots(figsize=(6.4, height), layout="constrained")[1]
    width, height = inches_of(ax)
    size, threshold = _font_for(72 * height / len(order)), -np.log10(_ALPHA)
    colours = [COLOURS[0] if value >= threshold else COLOURS[-1] for value in strength[order]]
    bars = ax.barh(np.arange(len(order)), np.nan_to_num(strength[order]), color=colours)
    texts = [_short(10**-value) for value in strength[order]]
    ax.bar_label(bars, texts, padding=3, size=0.9 * size, bbox={"color": "white", "pad": 0})
    labels = [literal(names[index], letters_in(width / 2, size)) for index in order]
    ax.set_yticks(np.arange(len(order)), labels, size=size)
    ax.axvline(threshold, color="black", linestyle="--", linewidth=0.8, zorder=0)
    label += f". The dashed line is p = {_ALPHA}."
    if len(order) < len(names):
        label += f" These are the strongest {len(order)} of {len(names):,} terms."
    ax.set_xlabel(literal(label, letters_in(0.7 * width, 9)), size=9)
    ax.set(
        xlim=(0, 1.25 * max(threshold, np.nan_to_num(strength).max())),
        ylim=(-0.7, len(order) - 0.3),
    )
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _pair_matrix(
    terms: Sequence[tuple[str, ...]],
    pvalues: np.ndarray,
    skipped: np.ndarray,
    strength: np.ndarray,
    label: str,
    ax: Any,
) -> Any:
    everything = dict.fromkeys(name for term in terms for name in term)
    tried = {name for place in np.flatnonzero(~skipped).tolist() for name in terms[place]}
    names = [name for name in everything if name in tried]
    size, place_of = len(names) - 1, {name: place for place, name in enumerate(names)}
    if ax is None:
        side = 2.8 + min(0.5 * size, 5 + 0.08 * size)
        ax = plt.subplots(figsize=(side + 1.2, side), layout="constrained")[1]
    room = 72 * 0.8 * min(inches_of(ax)) / size  # points for each cell
    matrix, top = np.full((size, size), np.nan), max(4.0, np.nan_to_num(strength).max())
    for index in np.flatnonzero(~np.isnan(pvalues)).tolist():
        column, row = sorted(place_of[name] for name in terms[index])
        matrix[row - 1, column] = strength[index]
        if pvalues[index] <= _ALPHA:
            text = _short(pvalues[index]) if room >= _ROOM_FOR_A_NUMBER else "•"
            colour = "white" if strength[index] > 0.55 * top else "black"
            style = {"size": _font_for(room / 3.6 if len(text) > 1 else room), "color": colour}
            ax.text(column, row - 1, text, ha="center", va="center", **style)
    image = ax.imshow(np.ma.masked_invalid(matrix), cmap="Blues", vmin=-0.08 * top, vmax=top)
    untested = np.isnan(matrix) & np.tri(size, dtype=bool)
    ax.imshow(np.where(untested, 1.0, np.nan), cmap=ListedColormap([_UNTESTED]))
    bar = ax.figure.colorbar(image, ax=ax, shrink=0.8)
    bar.set_label(label, size=9)
    bar.ax.set_ylim(0, top)

    ticks, labels, font = np.arange(size), [literal(name) for name in names], _font_for(room)
    slant = {"rotation": 45 if room > 2 * font else 90, "rotation_mode": "anchor"}
    ax.set_xticks(ticks, labels[:-1], ha="right", va="center", size=font, **slant)
    ax.set_yticks(ticks, labels[1:], size=font)
    title = f"Interactions. Marked pairs have p of {_ALPHA} or less."
    title += " Grey pairs were not tested." * bool(untested.any())
    if left_out := len(everything) - len(names):
        title += f" Features with no tested pair ({left_out}) are left out."
    ax.set_title(literal(title, letters_in(inches_of(ax)[0], 9)), size=9)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _font_for(room: float) -> float:
    """The size of text that fits in so many points."""
    return float(np.clip(0.9 * room, 3, SMALL + 1))


def _short(pvalue: float) -> str:
    if np.isnan(pvalue):
        return "untested"
    if pvalue <= 1.01 * 10.0**-_STRONGEST:
        return f"<1e-{_STRONGEST}"
    return f"{pvalue:.2g}" if pvalue >= 1e-3 else f"{pvalue:.0e}"
