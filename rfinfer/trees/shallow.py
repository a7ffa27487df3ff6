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
    components: np.ndarray,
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
    A path keeps to the features of one of the `components`, a mask (component, feature).
    """
    n_features, n_bins = len(bins), int(bins.max()) + 1
    rows, node = subsamples.ravel(), np.arange(len(subsamples)).repeat(subsamples.shape[1])
    cells = np.ascontiguousarray(bins.T) + n_bins * np.arange(n_features)
    pulls, weights = pulls / (np.abs(pulls).max() or 1), weights / weights.mean()  # for float32
    least = float(least_share * weights.take(rows).sum() / len(subsamples))
    n_labels = int(bins[is_unordered].max(initial=0)) + 1

    def histograms(rows: np.ndarray, node: np.ndarray, n_nodes: int) -> np.ndarray:
        """Sums of pulls and of weights: (2, node, feature, bin)."""
        places, size = cells.take(rows, axis=0), n_features * n_bins
        places += size * node[:, None]
        by_cell = (values.take(rows).repeat(n_features) for values in (pulls, weights))
        sums = [np.bincount(places.ravel(), values, n_nodes * size) for values in by_cell]
        return np.reshape(sums, (2, n_nodes, n_features, n_bins))

    level: list[tuple[Cut, ...] | None] = [()] * len(subsamples)
    paths: list[tuple[Cut, ...]] = []
    sums = histograms(rows, node, len(level))
    is_open = np.ones((len(level), len(components)), dtype=bool)
    for levels_left in reversed(range(depth)):
        ordered, nodes = sums.astype(np.float32), np.arange(len(level))
        order = np.broadcast_to(np.arange(n_bins, dtype=np.int16), sums.shape[1:]).copy()
        if is_unordered.any():  # in order of their means, the best subset of categories is a cut
            labels = np.s_[..., is_unordered, :n_labels]
            pull, mass = by_label = ordered[labels]
            order[labels] = np.where(mass > 1e-6 * least, pull / (mass + 1e-30), 0).argsort(
                kind="stable"
            )
            ordered[labels] = np.take_along_axis(by_label, order[labels][None], axis=-1)
        pull, mass = ordered.cumsum(axis=-1)
        gains = _gains(pull, mass, least)
        gains[~(is_open @ components)] = 0
        if n_features > 2:
            gains[rng.random(gains.shape[:2]) >= 2 / 3] *= 1e-6
        gains = gains.reshape(len(level), -1)
        feature, last = np.divmod(gains.argmax(axis=1), n_bins)
        goes_right = order[nodes, feature].argsort(axis=1) > last[:, None]

        splits = gains.max(axis=1) > 0
        level = [
            (*path, Cut(int(feature[k]), side)) if splits[k] and path is not None else None
            for k, path in enumerate(level)
            for side in (~goes_right[k], goes_right[k])
        ]
        paths += filter(None, level)
        is_open = np.repeat(is_open & components.T[feature], 2, axis=0)
        if levels_left:
            # Only the smaller child is counted. Its sibling has the rest of their parent.
            node = 2 * node + goes_right[node, bins[feature.take(node), rows]]
            smaller = 2 * nodes + np.bincount(node, minlength=len(level)).reshape(-1, 2).argmin(1)
            counted = np.flatnonzero(node == smaller.take(node // 2))
            own = histograms(rows.take(counted), node.take(counted) // 2, len(nodes))
            sums = np.repeat(sums - own, 2, axis=1)
            sums[:, smaller] = own
    return paths


def _gains(pull: np.ndarray, left: np.ndarray, least: float) -> np.ndarray:
    """The squares that each cut explains, from running sums over the bins."""
    total = left[..., -1:] + np.float32(1e-30)
    share = left / total
    gains = np.square(pull - share * pull[..., -1:])
    right = total - left
    gains *= np.minimum(left, right) >= least
    right *= share
    return gains / np.maximum(right, least / 4)
