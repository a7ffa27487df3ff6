"""Trees on one ordered feature whose splits ignore the response."""

import numpy as np

from .sampling import draw_subsets
from .training import TreeSettings


def blind_leaf_sharing(
    bins: np.ndarray,
    n_bins: int,
    depths: list[int],
    n_trees: int,
    subsample: int,
    settings: TreeSettings,
    rng: np.random.Generator,
) -> np.ndarray:
    """The share of trees in which two bins fall in one leaf, at each depth.

    `bins` places each row in range(n_bins). Each tree draws a subsample and cuts
    every node at a uniform place among those that the stopping rules allow.
    The result has shape (len(depths), n_bins, n_bins).
    """
    sample = np.sort(bins[draw_subsets(rng, len(bins), subsample, n_trees)], axis=1)
    # rows_below[t, b] counts tree t's rows in bins below b.
    cell = (np.arange(n_trees)[:, None] * (n_bins + 1) + sample + 1).ravel()
    rows_below = np.bincount(cell, minlength=n_trees * (n_bins + 1)).reshape(n_trees, -1)
    rows_below = rows_below.cumsum(axis=1)

    # A node covers the bins from low up to, but not including, high.
    tree = np.arange(n_trees)
    low, high = np.zeros(n_trees, dtype=np.intp), np.full(n_trees, n_bins)
    sharing = [_leaf_sharing(low, high, n_bins) / n_trees]
    for _ in range(min(max(depths), settings.max_depth or max(depths))):
        first, end = rows_below[tree, low], rows_below[tree, high]
        nodes = np.flatnonzero(end - first >= settings.smallest_splittable)
        lowest = sample[tree[nodes], first[nodes] + settings.min_samples_leaf - 1]
        highest = sample[tree[nodes], end[nodes] - settings.min_samples_leaf]
        cut = lowest + 1 + (_stratified(rng, len(nodes)) * (highest - lowest)).astype(np.intp)
        nodes, cut = nodes[highest > lowest], cut[highest > lowest]
        tree = np.append(tree, tree[nodes])
        low, high = np.append(low, cut), np.append(high, high[nodes])
        high[nodes] = cut
        sharing.append(_leaf_sharing(low, high, n_bins) / n_trees)
    return np.stack([sharing[min(depth, len(sharing) - 1)] for depth in depths])


def _stratified(rng: np.random.Generator, count: int) -> np.ndarray:
    """Uniform draws, one per stratum, so that the forest depends less on its seed."""
    return (rng.permutation(count) + rng.random(count)) / max(count, 1)


def _leaf_sharing(low: np.ndarray, high: np.ndarray, n_bins: int) -> np.ndarray:
    leaves = np.bincount(low * n_bins + high - 1, minlength=n_bins**2).reshape(n_bins, n_bins)
    covering = np.triu(leaves.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1])
    return covering + np.triu(covering, 1).T
