"""Trees on one ordered feature whose splits ignore the response."""

import numpy as np

from .sampling import draw_subsets
from .training import TreeSettings


def count_blind_leaves(
    bins: np.ndarray,
    n_bins: int,
    depths: list[int],
    n_trees: int,
    subsample: int,
    settings: TreeSettings,
    rng: np.random.Generator,
) -> np.ndarray:
    """Grow the trees, and count their leaves by (depth, first bin, last bin).

    `bins` places each row in range(n_bins). Each tree draws a subsample and cuts
    every node at a uniform place among those that the stopping rules allow.
    """
    sample = np.sort(bins[draw_subsets(rng, len(bins), subsample, n_trees)], axis=1)
    # rows_up_to[t * n_bins + b] is where tree t's rows above bin b start in the flat sample.
    cells = (np.arange(n_trees)[:, None] * n_bins + sample).ravel()
    rows_up_to = np.bincount(cells, minlength=n_trees * n_bins).cumsum()

    # A node covers bins low to high, inclusive, and the rows sample.flat[first:end].
    first = np.arange(n_trees) * subsample
    end, low, high = first + subsample, np.zeros_like(first), np.full(n_trees, n_bins - 1)
    counts = []
    for depth in range(1, max(depths) + 1):
        may_split = settings.max_depth is None or depth <= settings.max_depth
        nodes = np.flatnonzero((end - first >= settings.smallest_splittable) & may_split)
        lowest = sample.take(first[nodes] + settings.min_samples_leaf - 1)
        highest = sample.take(end[nodes] - settings.min_samples_leaf)
        cut = lowest + (_stratified(rng, len(nodes)) * (highest - lowest)).astype(np.intp)
        nodes, cut = nodes[highest > lowest], cut[highest > lowest]
        middle = rows_up_to[first[nodes] // subsample * n_bins + cut]
        first, end = np.append(first, middle), np.append(end, end[nodes])
        low, high = np.append(low, cut + 1), np.append(high, high[nodes])
        end[nodes], high[nodes] = middle, cut
        if depth in depths:
            counts.append(np.bincount(low * n_bins + high, minlength=n_bins**2))
    return np.reshape(counts, (len(depths), n_bins, n_bins))


def sum_over_shared_leaves(by_leaf: np.ndarray) -> np.ndarray:
    """For each two bins, add up `by_leaf[first bin, last bin]` over leaves that hold both."""
    covering = np.triu(by_leaf.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1])
    return covering + np.triu(covering, 1).T


def _stratified(rng: np.random.Generator, count: int) -> np.ndarray:
    """Uniform draws, one per stratum, so that the forest depends less on its seed."""
    return (rng.permutation(count) + rng.random(count)) / max(count, 1)
