"""The best CART split of many nodes of similar size.

Arrays are laid out (position, candidate, node). With positions first, running sums
and maxima over positions are whole-vector operations, which numpy does several
times faster than it does many short scans.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .training import TrainingSet

# Equal gains are common in small nodes. These handicaps settle them by candidate
# order, then by position, so that rounding (the response's units) never decides.
_CANDIDATE_HANDICAP = np.pi * 1e-7
_POSITION_HANDICAP = 1e-8
_NEGLIGIBLE_GAIN = 1e-16
# A point midway between two values goes left, whatever the feature's units.
_MIDPOINT = 0.5 + 1e-9

_WIDEST_EXCHANGE_SORT = 12
_FEWEST_LANES_TO_LOOP = 256


class Splits(NamedTuple):
    """One entry per node. `found` is False where the node must stay a leaf."""

    found: np.ndarray
    feature: np.ndarray
    threshold: np.ndarray
    n_left: np.ndarray
    left_sum: np.ndarray
    ordered_rows: np.ndarray  # (position, node): the left child's rows come first


def best_splits(
    data: TrainingSet,
    rows: np.ndarray,
    size: np.ndarray,
    total: np.ndarray,
    candidates: np.ndarray,
    min_leaf: int,
) -> Splits:
    """Find the split of each node that most reduces its squared error.

    `rows` is (position, node), padded with `data.n_rows`. `size` and `total` give
    each node's row count and response sum. `candidates` is (candidate, node).
    """
    width, n_nodes = rows.shape
    node = np.arange(n_nodes)
    keys = data.keys.take(candidates * (data.n_rows + 1) + rows[:, None, :])
    for feature in np.flatnonzero(data.n_categories).tolist():
        slot, chosen = np.nonzero(candidates == feature)
        keys[:, slot, chosen] = _keys_by_category_mean(data, feature, rows[:, chosen].T).T
    sort_positions(keys)

    mean = total / size
    excess = data.response.take((keys[:-1] & data.row_mask).astype(np.intp))
    excess -= mean
    _accumulate_positions(excess)
    gain = excess * excess
    gain *= _balance(size, width, min_leaf)
    if data.has_ties:
        gain *= (keys[1:] ^ keys[:-1]) > data.row_mask

    best_gain = gain.max(axis=0)
    best_gain *= 1 - _CANDIDATE_HANDICAP * np.arange(len(candidates))[:, None]
    winner = first_largest(best_gain)
    lane = winner * n_nodes + node
    last_left = first_largest(gain.reshape(width - 1, -1).take(lane, axis=1))
    ordered_rows = (keys.reshape(width, -1).take(lane, axis=1) & data.row_mask).astype(np.intp)
    feature = candidates.take(lane)

    cut = last_left * n_nodes + node
    below = data.features.take(ordered_rows.take(cut) * data.n_features + feature)
    above = data.features.take(ordered_rows.take(cut + n_nodes) * data.n_features + feature)
    threshold = below + (above - below) * _MIDPOINT
    return Splits(
        found=best_gain.take(lane) > _NEGLIGIBLE_GAIN * (1 + mean * mean),
        feature=feature,
        threshold=np.where(threshold < above, threshold, below),
        n_left=last_left + 1,
        left_sum=excess.take(last_left * candidates.size + lane) + (last_left + 1) * mean,
        ordered_rows=ordered_rows,
    )


def categories_sent_right(data: TrainingSet, splits: Splits, size: np.ndarray) -> np.ndarray:
    """For categorical splits, a packed bit per (node, category).

    Categories that a node never saw follow its larger child.
    """
    larger_is_right = 2 * splits.n_left < size
    goes_right = np.repeat(larger_is_right[:, None], data.n_categories.max(), axis=1)
    position, node = np.nonzero(splits.ordered_rows < data.n_rows)
    category = data.features[splits.ordered_rows[position, node], splits.feature[node]]
    goes_right[node, category.astype(np.intp)] = position >= splits.n_left[node]
    return np.packbits(goes_right, axis=1, bitorder="little")


def _keys_by_category_mean(data: TrainingSet, feature: int, rows: np.ndarray) -> np.ndarray:
    """Rank each node's categories by mean response: the best subset is then a cut."""
    padding = rows == data.n_rows
    n_cells = data.n_categories[feature] + 1
    category = np.minimum(data.keys[feature].take(rows) >> data.row_bits, n_cells - 1)
    cell = (np.arange(len(rows))[:, None] * n_cells + category).ravel()
    sums = np.bincount(cell, data.response.take(rows).ravel()).take(cell)
    means = (sums / np.bincount(cell).take(cell)).reshape(rows.shape)
    means[padding] = np.finfo(float).max
    order = means.argsort(axis=1)
    ascending = np.take_along_axis(means, order, axis=1)
    ranks = np.zeros(rows.shape, dtype=np.int64)
    np.put_along_axis(ranks, order[:, 1:], (np.diff(ascending, axis=1) > 0).cumsum(axis=1), axis=1)
    return ranks << data.row_bits | rows


def _balance(size: np.ndarray, width: int, min_leaf: int) -> np.ndarray:
    """What turns a squared excess into a gain, or 0 where a child would be too small."""
    smallest = size.min()
    n_left = np.arange(1.0, width)[:, None]
    n_right = np.arange(smallest, width + 1) - n_left
    allowed = (n_left >= min_leaf) & (n_right >= min_leaf)
    by_size = allowed * ((1 - _POSITION_HANDICAP * n_left) / n_left) / np.maximum(n_right, 1)
    return (by_size if smallest == width else by_size.take(size - smallest, axis=1))[:, None, :]


def first_largest(values: np.ndarray) -> np.ndarray:
    """`argmax(axis=0)` in whole-vector operations. numpy's own scans one column at a time."""
    countdown = np.arange(len(values), 0, -1, dtype=np.min_scalar_type(len(values)))[:, None]
    return len(values) - ((values == values.max(axis=0)) * countdown).max(axis=0).astype(np.intp)


def sort_positions(keys: np.ndarray) -> None:
    width = len(keys)
    if width > _WIDEST_EXCHANGE_SORT:
        keys.sort(axis=0)
        return
    for sweep in range(width):  # odd-even transposition sort
        low, high = keys[sweep % 2 : width - 1 : 2], keys[sweep % 2 + 1 :: 2]
        smaller = np.minimum(low, high)
        np.maximum(low, high, out=high)
        low[...] = smaller


def _accumulate_positions(values: np.ndarray) -> None:
    if values[0].size < _FEWEST_LANES_TO_LOOP:
        np.cumsum(values, axis=0, out=values)
        return
    for previous, current in pairwise(values):
        current += previous
