"""Grow the most promising branches of many trees, and price each by how it was described.

A branch multiplies a root function by splits, each a function of one binned feature.
Every possible split has a prior, and the priors of all branches add up to at most one.
So a branch's p-value over its prior is valid however the branch was found.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Menu(NamedTuple):
    """One feature's splits, as `tables` (split, bin) with their log priors.

    `subsets` is the log prior shared by all divisions of its bins in two, if there is one.
    """

    bins: np.ndarray  # (row,)
    tables: np.ndarray
    log_priors: np.ndarray
    subsets: float | None
    indicators: Any  # a matrix (bin, row), which may be sparse


class Split(NamedTuple):
    feature: int
    table: tuple[float, ...]  # by bin


class Sprout(NamedTuple):
    """A split of the `parent`th branch. `score` is z squared plus twice the log prior."""

    parent: int
    split: Split
    log_prior: float
    score: float


def best_sprouts(
    menus: Sequence[Menu],
    pulls: np.ndarray,
    masses: np.ndarray,
    log_priors: np.ndarray,
    count: int,
) -> list[Sprout]:
    """The `count` best splits of any branches.

    `pulls` (branch, row) sum to a branch's score, and `masses` to its variance.
    `log_priors` (branch, feature) is each branch's own with that of choosing the feature,
    or minus infinity where the feature may not be split.
    """
    n_branches, found = len(pulls), []
    both = np.empty((pulls.shape[1], 2 * n_branches), np.float32)
    both[:, :n_branches], both[:, n_branches:] = pulls.T, masses.T
    for feature in np.flatnonzero(np.isfinite(log_priors).any(axis=0)).tolist():
        menu = menus[feature]
        sums = (menu.indicators @ both).T.astype(float)
        pull, mass = sums[:n_branches], sums[n_branches:]
        squares = (pull @ menu.tables.T) ** 2 / (mass @ menu.tables.T**2 + 1e-30)
        priors = menu.log_priors
        if menu.subsets is not None:  # the best division puts each bin with its own sign
            best = np.abs(pull).sum(axis=1) ** 2 / (mass.sum(axis=1) + 1e-30)
            squares, priors = np.column_stack([squares, best]), np.append(priors, menu.subsets)
        priors = log_priors[:, feature, None] + priors
        found.append((feature, pull, priors, squares + 2 * priors))
    if not found:
        return []

    scores = np.concatenate([score.ravel() for *_, score in found])
    ends = np.cumsum([score.size for *_, score in found])
    top = np.argpartition(-scores, count)[:count] if len(scores) > count else np.arange(len(scores))
    top = top[np.isfinite(scores[top])]
    top = top[np.lexsort((top, -scores[top].round(3)))]
    sprouts = []
    for flat, owner in zip(top.tolist(), np.searchsorted(ends, top, "right").tolist(), strict=True):
        feature, pull, priors, _ = found[owner]
        parent, place = divmod(flat - int(ends[owner]) + priors.size, priors.shape[1])
        tables = menus[feature].tables
        agrees = (pull[parent] > 0) == (pull[parent, 0] > 0)
        table = tables[place] if place < len(tables) else 2.0 * agrees - 1
        split = Split(feature, tuple(table.tolist()))
        sprouts.append(Sprout(parent, split, float(priors[parent, place]), float(scores[flat])))
    return sprouts
