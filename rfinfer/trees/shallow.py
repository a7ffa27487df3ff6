"""A few shallow trees on weighted rows, grown a level at a time, and read as their nodes."""

from typing import NamedTuple

import numpy as np


class Cut(NamedTuple):
    """A node's last step: its rows have this feature in one of the `bins`, a mask."""

    feature: int
    bins: np.ndarray


def grow_paths(
    bins: np.ndarray,
    is_unordered: np.ndarray,
    pulls: np.ndarray,
    weights: np.ndarray,
    subsamples: np.ndarray,
    depth: int,
    least_share: float,
    rng: np.random.Generator,
) -> list[tuple[Cut, ...]]:
    """The path to every node below a root, for one tree per row of `subsamples`.

    `bins` is (feature, row), and `pulls` is the target times the weights. A child keeps at
    least `least_share` of its tree's weight. Each node tries about two thirds of the features.
    """
    n_features, n_bins = len(bins), int(bins.max()) + 1
    rows, node = subsamples.ravel(), np.arange(len(subsamples)).repeat(subsamples.shape[1])
    cells = bins.take(rows, axis=1) + n_bins * np.arange(n_features)[:, None]
    by_cell = [np.tile(values.take(rows), n_features) for values in (pulls, weights)]
    least = least_share * weights.take(rows).sum() / len(subsamples)

    level: list[tuple[Cut, ...] | None] = [()] * len(subsamples)
    paths: list[tuple[Cut, ...]] = []
    for _ in range(depth):
        shape, nodes = (len(level), n_features, n_bins), np.arange(len(level))
        places = (cells + node * (n_features * n_bins)).ravel()
        pull, mass = (np.bincount(places, v, np.prod(shape)).reshape(shape) for v in by_cell)
        order = np.broadcast_to(np.arange(n_bins), shape).copy()
        if is_unordered.any():  # in order of their means, the best subset of categories is a cut
            means = pull[:, is_unordered] / (mass[:, is_unordered] + 1e-300)
            order[:, is_unordered] = means.argsort(axis=2, kind="stable")
            pull, mass = (np.take_along_axis(sums, order, axis=2) for sums in (pull, mass))
        pull, left = pull.cumsum(axis=2), mass.cumsum(axis=2)
        total = left[..., -1:] + 1e-300
        gains = (pull - left / total * pull[..., -1:]) ** 2 * total
        gains /= np.maximum(left * (total - left), least**2)
        gains *= np.minimum(left, total - left) >= least
        if n_features > 2:
            gains *= np.where(rng.random((*shape[:2], 1)) < 2 / 3, 1, 1e-6)
        gains = gains.reshape(len(level), -1).astype(np.float32)  # so that rounding breaks no tie
        feature, last = np.divmod(gains.argmax(axis=1), n_bins)
        goes_right = order[nodes, feature].argsort(axis=1) > last[:, None]

        splits = gains.any(axis=1)
        level = [
            (*path, Cut(int(feature[k]), side)) if splits[k] and path is not None else None
            for k, path in enumerate(level)
            for side in (~goes_right[k], goes_right[k])
        ]
        paths += filter(None, level)
        node = 2 * node + goes_right[node, bins[feature.take(node), rows]]
    return paths
