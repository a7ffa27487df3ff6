"""The best of a few evenly spaced cuts, for many nodes of similar size.

Each node divides its own range of each candidate feature into bins, at a random offset. So the
bins grow finer with depth, and differ between trees, which smooths the forest.

A block of nodes is laid out (node, position) if they are wide, and (position, node) if they are
narrow. Either way numpy's inner loop runs along the longer axis.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ..splits import first_largest

# Equal gains are common in small nodes. A random handicap settles them, so rounding does not.
_HANDICAP = np.float32(1e-3)
_NEGLIGIBLE_GAIN = 1e-11


class Cuts(NamedTuple):
    """One entry per node. Codes above `cut` go right."""

    found: np.ndarray
    is_mixed: np.ndarray  # whether the node's targets differ at all
    candidate: np.ndarray
    cut: np.ndarray


def best_cuts(
    codes: np.ndarray,
    target: np.ndarray,
    is_row: np.ndarray,
    weight: np.ndarray | None,
    fractions: np.ndarray,
    axis: int,
) -> Cuts:
    """Find the cut of each node that most reduces its weighted squared error.

    `target`, `is_row` and `weight` are blocks whose positions lie along `axis`, -1 or -2.
    Padding repeats a real row. `target` may have a block per output, whose errors are summed.
    `codes` has a block per candidate, and is overwritten.
    `fractions` is (cut, candidate, node), and places each cut in the node's range.
    """
    low, high = codes.min(axis=axis), codes.max(axis=axis)
    cuts = low + (fractions * (high - low)).astype(np.uint16)
    codes *= is_row
    goes_right = codes > np.expand_dims(cuts, axis)

    row_weight = is_row.astype(np.float32) if weight is None else weight * is_row
    total = row_weight.sum(axis=axis)
    target = target.reshape(-1, *is_row.shape)
    mean = (row_weight * target).sum(axis=axis) / total
    excess = (target - np.expand_dims(mean, axis)) * row_weight

    weighted_sum = "kcnp,np->kcn" if axis == -1 else "kcpn,pn->kcn"
    indicator = goes_right.astype(np.float32)
    gain = reduce(np.add, (np.einsum(weighted_sum, indicator, part) ** 2 for part in excess))
    right = np.einsum(weighted_sum, indicator, row_weight)
    right *= total - right
    gain /= np.maximum(right, 1e-6 * total * total, out=right)
    gain *= 1 + _HANDICAP * fractions

    n_nodes = len(total)
    gain = gain.reshape(-1, n_nodes)
    lane = first_largest(gain)
    best = lane * n_nodes + np.arange(n_nodes)
    negligible = (_NEGLIGIBLE_GAIN * mean * mean).sum(axis=0)
    return Cuts(
        found=gain.take(best) > negligible,
        is_mixed=(target.max(axis=axis) > target.min(axis=axis)).any(axis=0),
        candidate=lane % len(codes),
        cut=cuts.take(best),
    )
