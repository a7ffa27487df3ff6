"""A few shallow trees on weighted rows, grown a level at a time, and read as their nodes."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np


class Cut(NamedTuple):
    """A node's last step: its rows have this feature in one of the `bins`, a mask."""

    feature: int
    bins: np.ndarray


_FREE_CHOICES = 8  # about as many as an ordered feature offers distinct cuts


@cache
def subset_prices(n_labels: int) -> np.ndarray:
    """Twice the log of the ways to choose 1, 2, ... of the labels.

    The best of them explains about so much noise. Unpriced, a label of many levels fits by rote.
    """
    sizes = np.arange(1, n_labels + 1)
    log_ways = np.cumsum(np.log(sizes[::-1] / sizes))
    return 2 * np.maximum(log_ways - np.log(_FREE_CHOICES), 0)


class Histograms:
    """Binned features (feature, row). Their bins lie end to end, as cells.

    `indicators_of` turns cells into a matrix (cell, row) of the rows in each, which may be sparse.
    """

    def __init__(
        self, bins: np.ndarray, is_unordered: np.ndarray, indicators_of: Callable[[np.ndarray], Any]
    ):
        self.is_unordered = is_unordered
        self.sizes = bins.max(axis=1) + 1
        self.starts = self.sizes.cumsum() - self.sizes
        self.owners = np.arange(len(bins)).repeat(self.sizes)
        self.cells = bins + self.starts[:, None]
        self.labels = np.flatnonzero(is_unordered[self.owners])
        self.prices = np.concatenate(
            [
                subset_prices(size) * own
                for size, own in zip(self.sizes.tolist(), is_unordered, strict=True)
            ]
        )
        self._indicators = indicators_of(self.cells)

    def sums(
        self, values: np.ndarray, rows: np.ndarray, node: np.ndarray, count: int
    ) -> np.ndarray:
        """Of `values` (2, row) over the `rows` in each `node`: (2, node, cell)."""
        spread = np.zeros((values.shape[1], 2, count), np.float32)
        places = 2 * count * rows + node
        for which, own in enumerate(values):
            spread.ravel()[places + which * count] = own.take(rows)
        sums = self._indicators @ spread.reshape(len(spread), -1)
        return sums.T.astype(float, order="C").reshape(2, count, -1)

    def running(self, sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Sums up to each cell within its feature, and the total over a feature."""
        running = sums.cumsum(axis=-1)
        before = (running - sums)[..., self.starts]
        running -= before.repeat(self.sizes, axis=-1)
        running = running.astype(np.float32)
        return running, running[..., self.sizes[0] - 1, None]


def grow_paths(
    histograms: Histograms,
    components: np.ndarray,
    pulls: np.ndarray,
    weights: np.ndarray,
    subsamples: np.ndarray,
    depth: int,
    least_share: float,
    rng: np.random.Generator,
) -> list[tuple[Cut, ...]]:
    """The path to every node below a root, for one tree per row of `subsamples`.

    `pulls` is the target times the weights. A child keeps at least `least_share` of its tree's
    weight. A path keeps to the features of one of the `components`, a mask (component, feature),
    and each node tries about two thirds of those.
    """
    owners, labels = histograms.owners, histograms.labels
    rows, node = subsamples.ravel(), np.arange(len(subsamples)).repeat(subsamples.shape[1])
    values = np.array([pulls / (np.abs(pulls).max() or 1), weights / weights.mean()], np.float32)
    least = least_share * float(values[1].take(rows).sum()) / len(subsamples)
    prices = (histograms.prices * np.mean(values[0] ** 2)).astype(np.float32)

    level: list[tuple[Cut, ...] | None] = [()] * len(subsamples)
    paths: list[tuple[Cut, ...]] = []
    sums = histograms.sums(values, rows, node, len(level))
    is_open = np.ones((len(level), len(components)), dtype=bool)
    for levels_left in reversed(range(depth)):
        ordered, nodes = sums.copy(), np.arange(len(level))
        places = np.tile(np.arange(len(owners)), (len(level), 1))
        if len(labels):  # in order of their means, the best subset of categories is a cut
            pull, mass = sums[..., labels]
            means = np.where(mass > 1e-3 * least, pull / (mass + 1e-30), 0)
            order = labels[np.argsort(4 * owners[labels] + np.arctan(means), kind="stable")]
            ordered[..., labels] = sums[:, nodes[:, None], order]
            places[nodes[:, None], order] = labels
        shares = (is_open @ components).astype(np.float32)
        if np.count_nonzero(components.any(axis=0)) > 2:
            shares[rng.random(shares.shape) >= 2 / 3] *= 1e-6
        gains = _gains(*histograms.running(ordered), least) - prices
        gains *= shares.repeat(histograms.sizes, 1)
        last, splits = gains.argmax(axis=1), gains.max(axis=1) > 0
        feature, goes_right = owners[last], places > last[:, None]

        starts, ends = histograms.starts[feature], (histograms.starts + histograms.sizes)[feature]
        level = [
            (*path, Cut(int(feature[k]), side)) if splits[k] and path is not None else None
            for k, path in enumerate(level)
            for right in [goes_right[k, starts[k] : ends[k]]]
            for side in (~right, right)
        ]
        paths += filter(None, level)
        if levels_left:
            is_open = np.repeat(is_open & components.T[feature], 2, axis=0)
            cells = histograms.cells.take(feature.take(node) * len(pulls) + rows)
            went_right = goes_right.take(node * len(owners) + cells)
            # Only the right child is counted. Its sibling has the rest of their parent.
            counted = np.flatnonzero(went_right)
            own = histograms.sums(values, rows.take(counted), node.take(counted), len(nodes))
            sums = np.stack([sums - own, own], axis=2).reshape(2, len(level), -1)
            node = 2 * node + went_right
    return paths


def _gains(running: np.ndarray, totals: np.ndarray, least: float) -> np.ndarray:
    """The squares that each cut explains, from running sums of the pulls and the weights."""
    (pull, left), total = running, np.maximum(totals[1], least)  # an empty node holds rounding
    share = left / total
    gains = np.square(pull - share * totals[0])
    right = total - left
    gains *= np.minimum(left, right) >= least
    right *= share
    return gains / np.maximum(right, least / 4)
