"""Grow many deep trees at once. As in the exact engine, nodes wait in classes of similar size."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..queues import SizeQueues, keep_freed_memory
from ..splits import sort_positions
from .coding import code_categories
from .cuts import best_cuts
from .packed import LEAF, PackedTrees

_CLASS_GROWTH = 1.3
_VALUES_PER_BLOCK = 500_000
_FEATURE_ORDERS = 1024
_WIDE = 96  # rows, from which a block is laid out node by node
_MOST_CUTS = 4
_ROWS_PER_CUT = 8
_RIGHT, _PADDING = np.uint32(1 << 30), np.uint32(1 << 31)


class GrownTrees(NamedTuple):
    """Trees in breadth-first order, with what each node saw."""

    n_trees: int
    feature: np.ndarray
    cut: np.ndarray
    size: np.ndarray  # rows, with their copies
    means: np.ndarray  # (mean, node): of the target, or of weight x each output and then of weight
    category_codes: dict[int, np.ndarray]

    def packed(self, shrinkage: float) -> PackedTrees:
        """Pull each node towards its parent, as if by `shrinkage` more rows. Keep the leaves."""
        is_split, values = self.feature != LEAF, self.means.copy()
        first, end = 0, self.n_trees
        while shrinkage and first < end:
            parents = np.flatnonzero(is_split[first:end]).repeat(2) + first
            first, end = end, end + len(parents)
            pull = shrinkage / (shrinkage + self.size[first:end])
            values[:, first:end] += pull * (values.take(parents, axis=1) - values[:, first:end])
        leaves = values.compress(~is_split, axis=1).astype(np.float32)
        cuts = self.cut.compress(is_split)
        return PackedTrees(self.n_trees, self.feature, cuts, leaves, self.category_codes)


def grow_binned(
    codes: np.ndarray,
    n_categories: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray | None,
    subsamples: Sequence[np.ndarray],
    max_features: int,
    min_split: int,
    rng: np.random.Generator,
    copies: np.ndarray | None = None,
    level: float | None = None,
) -> GrownTrees:
    """Grow one tree per subsample. `codes` is (feature, row), and `target` is of order one.

    With a `weight`, `target` may be (output, row). `copies` says how many times each row of
    each subsample, end to end, is to count. With a `level`, each tree's mean is moved to it.
    """
    keep_freed_memory()
    rows, sizes = np.concatenate(subsamples), np.array([len(rows) for rows in subsamples])
    codes, target = codes.take(rows, axis=1), np.atleast_2d(target).take(rows, axis=1)
    is_weighted, weight = weight is not None, None if weight is None else weight.take(rows)
    if copies is not None:
        weight = copies if weight is None else weight * copies
    if level is not None:
        target = target - _tree_means(target[0] - level, weight, sizes)
    category_codes = {}
    if n_categories.any():
        tree, mass = np.arange(len(sizes)).repeat(sizes), 1.0 if weight is None else weight
        score = _one_score(target, tree, rng)
        excess = mass * (score - _tree_means(score, weight, sizes))
        for feature in np.flatnonzero(n_categories).tolist():
            codes[feature], category_codes[feature] = code_categories(
                codes[feature], int(n_categories[feature]), tree, excess, weight, rng, copies
            )

    grower = _BinnedGrower(codes, target, weight, copies, sizes, max_features, min_split, rng)
    nodes = grower.grow()
    # Every node's rows lie together in the final order, so its sums are differences.
    summed = target if weight is None else weight * target
    summed = np.vstack([summed, weight]) if weight is not None and is_weighted else summed
    running = np.zeros((len(summed), len(rows) + 1))
    summed.take(grower.members[:-1], axis=1).cumsum(axis=1, out=running[:, 1:])
    start, size = grower.start.take(nodes), grower.size.take(nodes)
    count = grower.count.take(nodes)
    means = (running.take(start + size, axis=1) - running.take(start, axis=1)) / count
    splits = grower.feature.take(nodes), grower.cut.take(nodes)
    return GrownTrees(len(sizes), *splits, count, means, category_codes)


def _tree_means(values: np.ndarray, weight: np.ndarray | None, sizes: np.ndarray) -> np.ndarray:
    """For each row, the mean over its tree."""
    tree, mass = np.arange(len(sizes)).repeat(sizes), 1.0 if weight is None else weight
    return (np.bincount(tree, mass * values) / np.bincount(tree, weight))[tree]


def _one_score(target: np.ndarray, tree: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """What orders categories: the target, or each tree's own random blend of several outputs."""
    if len(target) == 1:
        return target[0]
    blends = rng.random((len(target), tree[-1] + 1)) - 0.5
    return np.einsum("or,or->r", blends.take(tree, axis=1), target)


class _BinnedGrower:
    def __init__(
        self,
        codes: np.ndarray,
        target: np.ndarray,
        weight: np.ndarray | None,
        copies: np.ndarray | None,
        sizes: np.ndarray,
        max_features: int,
        min_split: int,
        rng: np.random.Generator,
    ):
        self.codes, self.target, self.rng = codes, target.astype(np.float32), rng
        self.weight = None if weight is None else weight.astype(np.float32)
        self.n_trees, self.max_features, self.min_split = len(sizes), max_features, min_split
        # A node's rows are members[start : start + size]; padding is written to the last slot.
        self.members = np.arange(codes.shape[1] + 1, dtype=np.uint32)
        capacity = 2 * codes.shape[1]
        self.start, self.size, self.left = np.empty((3, capacity), dtype=np.intp)
        self.feature = np.full(capacity, LEAF, dtype=np.uint8)
        self.cut = np.zeros(capacity, dtype=np.uint16)
        self.n_nodes = self.n_trees
        self.start[: self.n_trees], self.size[: self.n_trees] = sizes.cumsum() - sizes, sizes
        self.copies, self.count = copies, self.size  # a node's count includes its rows' copies
        if copies is not None:
            self.count = np.empty(capacity)
            self.count[: self.n_trees] = np.add.reduceat(copies, self.start[: self.n_trees])
        self.feature_orders = rng.random((len(codes), _FEATURE_ORDERS)).argsort(axis=0)

    def grow(self) -> np.ndarray:
        """Split until no node can be, and list the nodes breadth first."""
        queues = SizeQueues(int(self.size[: self.n_trees].max()), _CLASS_GROWTH)
        self._queue_nodes_from(0, queues)
        for width, nodes in queues.widest_first():
            first_child = self.n_nodes
            unsplit = self._split_in_blocks(nodes, width, self.max_features)
            if self.max_features < len(self.codes) and len(unsplit):
                # Their candidates were constant, as dummy variables often are.
                self._split_in_blocks(unsplit, width, len(self.codes))
            self._queue_nodes_from(first_child, queues)

        levels = [np.arange(self.n_trees)]
        while len(parents := levels[-1].compress(self.feature.take(levels[-1]) != LEAF)):
            levels.append(self.left.take(parents).repeat(2))
            levels[-1][1::2] += 1
        return np.concatenate(levels)

    def _queue_nodes_from(self, first: int, queues: SizeQueues) -> None:
        new = slice(first, self.n_nodes)
        nodes = np.flatnonzero((self.count[new] >= self.min_split) & (self.size[new] > 1)) + first
        queues.add(nodes, self.size.take(nodes))

    def _split_in_blocks(self, nodes: np.ndarray, width: int, n_candidates: int) -> np.ndarray:
        n_cuts = min(max(width // _ROWS_PER_CUT, 1), _MOST_CUTS)
        step = max(1, _VALUES_PER_BLOCK // (width * max(n_candidates * n_cuts, len(self.target))))
        blocks = (nodes[first : first + step] for first in range(0, len(nodes), step))
        return np.concatenate([self._split(part, width, n_candidates, n_cuts) for part in blocks])

    def _split(self, nodes: np.ndarray, width: int, n_candidates: int, n_cuts: int) -> np.ndarray:
        """Split the nodes, and return those that more candidates might yet split."""
        axis = -1 if width >= min(_WIDE, len(nodes)) else -2
        position = np.arange(width) if axis == -1 else np.arange(width)[:, None]
        by_node = (-1, 1) if axis == -1 else (1, -1)
        start, size = self.start.take(nodes), self.size.take(nodes)
        is_row = position < size.reshape(by_node)
        slots = np.minimum(position, size.reshape(by_node) - 1) + start.reshape(by_node)
        keys = self.members.take(slots)
        rows = keys.astype(np.intp)

        n_features, n_rows = self.codes.shape
        if n_candidates == n_features:
            candidates, codes = None, self.codes.take(rows, axis=1)
        else:
            orders = (self.rng.random(len(nodes)) * _FEATURE_ORDERS).astype(np.intp)
            candidates = self.feature_orders[:n_candidates].take(orders, axis=1)
            codes = self.codes.take(np.expand_dims(candidates * n_rows, axis) + rows)
        offsets = self.rng.random((n_candidates, len(nodes)), dtype=np.float32)
        steps = np.arange(n_cuts, dtype=np.float32)[:, None, None]
        weight = None if self.weight is None else self.weight.take(rows)
        target = self.target.take(rows, axis=1)
        found, is_mixed, feature, cut = best_cuts(
            codes, target, is_row, weight, (steps + offsets) / n_cuts, axis
        )
        if candidates is not None:
            feature = candidates[feature, np.arange(len(nodes))]

        chosen = self.codes.take((feature * n_rows).reshape(by_node) + rows)
        goes_right = (chosen > cut.reshape(by_node)) & is_row
        n_right = goes_right.sum(axis=axis)
        # Flags in the top bits make one sort put left rows first, then right ones, then padding.
        keys |= goes_right * _RIGHT
        keys |= ~is_row * _PADDING
        sort_positions(keys if axis == -2 else keys.T)
        self.members[np.where(is_row, slots, n_rows)] = keys & (_RIGHT - np.uint32(1))

        found &= n_right > 0
        if self.copies is not None:
            right = (self.copies.take(rows) * goes_right).sum(axis=axis)
            counts = np.column_stack([self.count.take(nodes) - right, right])[found].ravel()
            self.count[self.n_nodes : self.n_nodes + len(counts)] = counts
        self._add_children(*(v.compress(found) for v in (nodes, feature, cut, n_right)))
        return nodes.compress(is_mixed & ~found)

    def _add_children(
        self, nodes: np.ndarray, feature: np.ndarray, cut: np.ndarray, n_right: np.ndarray
    ) -> None:
        first, self.n_nodes = self.n_nodes, self.n_nodes + 2 * len(nodes)
        left, right = slice(first, self.n_nodes, 2), slice(first + 1, self.n_nodes, 2)
        self.feature[nodes], self.cut[nodes] = feature, cut
        self.left[nodes] = np.arange(first, self.n_nodes, 2)
        self.size[left], self.size[right] = self.size.take(nodes) - n_right, n_right
        self.start[left] = self.start.take(nodes)
        self.start[right] = self.start[left] + self.size[left]
