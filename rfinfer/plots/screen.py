"""Draw a screen's adjusted p-values."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from .style import COLOURS, literal

_ALPHA = 0.05
_STRONGEST = 16  # -log10 p is capped, so that one huge effect does not flatten the rest


def plot_screen(terms: Sequence[tuple[str, ...]], pvalues: np.ndarray, adjust: str, ax: Any) -> Any:
    strength = -np.log10(np.maximum(pvalues, 10.0**-_STRONGEST))
    label = f"-log10 p ({'unadjusted' if adjust == 'none' else f'adjusted: {adjust}'})"
    if len(terms[0]) == 2:
        return _pair_matrix(terms, pvalues, strength, label, ax)
    return _ranked_chart([":".join(term) for term in terms], strength, label, ax)


def _ranked_chart(names: Sequence[str], strength: np.ndarray, label: str, ax: Any) -> Any:
    if ax is None:
        ax = plt.subplots(figsize=(6.4, 1.3 + 0.32 * len(names)), layout="constrained")[1]
    order = np.argsort(np.nan_to_num(strength, nan=-1), kind="stable")
    threshold = -np.log10(_ALPHA)
    colours = [COLOURS[0] if value >= threshold else COLOURS[-1] for value in strength[order]]
    bars = ax.barh(np.arange(len(names)), np.nan_to_num(strength[order]), color=colours)
    texts = [_short(10**-value) for value in strength[order]]
    ax.bar_label(bars, texts, padding=5, size="small", bbox={"color": "white", "pad": 1})
    ax.set_yticks(np.arange(len(names)), [literal(names[index]) for index in order])
    ax.axvline(threshold, color="black", linestyle="--", linewidth=0.8, zorder=0)
    ax.set_xlabel(f"{label}; the dashed line is p = {_ALPHA}")
    ax.margins(x=0.15)
    return ax


def _pair_matrix(
    terms: Sequence[tuple[str, ...]], pvalues: np.ndarray, strength: np.ndarray, label: str, ax: Any
) -> Any:
    names = list(dict.fromkeys(name for term in terms for name in term))
    size = len(names) - 1
    if ax is None:
        side = 2.8 + 0.5 * min(size, 20)
        ax = plt.subplots(figsize=(side + 1.2, side), layout="constrained")[1]
    matrix, top = np.full((size, size), np.nan), max(4.0, np.nan_to_num(strength).max())
    for term, pvalue, value in zip(terms, pvalues, strength, strict=True):
        column, row = sorted(map(names.index, term))
        matrix[row - 1, column] = value
        if not pvalue > _ALPHA:
            colour = "white" if value > 0.55 * top else "black"
            ax.text(column, row - 1, _short(pvalue), ha="center", va="center", size=8, color=colour)
    image = ax.imshow(np.ma.masked_invalid(matrix), cmap="Blues", vmin=-0.08 * top, vmax=top)
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.8).ax.set_ylim(0, top)
    ticks, names = np.arange(size), [literal(name) for name in names]
    ax.set_xticks(ticks, names[:-1], rotation=45, ha="right", rotation_mode="anchor")
    ax.set_yticks(ticks, names[1:])
    ax.set_title(f"Interactions, with p-values of {_ALPHA} or less", size="medium")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _short(pvalue: float) -> str:
    if np.isnan(pvalue):
        return "untested"
    if pvalue <= 1.01 * 10.0**-_STRONGEST:
        return f"<1e-{_STRONGEST}"
    return f"{pvalue:.2g}" if pvalue >= 1e-3 else f"{pvalue:.0e}"
