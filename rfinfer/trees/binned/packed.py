"""Finished binned trees, in about eight bytes a leaf."""

from typing import NamedTuple

import numpy as np

LEAF = 255
_PATHS_PER_BLOCK = 16_000
_STEPS_BETWEEN_SWEEPS = 4


class PackedTrees(NamedTuple):
    """Nodes in breadth-first order, so that the children of split s are n_trees + 2s and next."""

    n_trees: int
    feature: np.ndarray  # (node,), or LEAF
    cuts: np.ndarray  # (split,): codes above it go right
    values: np.ndarray  # (mean, leaf), as `GrownTrees.means`
    category_codes: dict[int, np.ndarray]  # for each unordered feature, (tree, category)

    def leaves(self, codes: np.ndarray, trees: np.ndarray) -> np.ndarray:
        """The leaf that point j reaches in `trees[i, j]`. `codes` is (feature, point)."""
        is_leaf = self.feature == LEAF
        splits, ends = np.flatnonzero(~is_leaf), np.flatnonzero(is_leaf)
        # A leaf is its own left child, and no code exceeds its cut, so a path stays there.
        left, feature = np.arange(len(is_leaf)), self.feature * ~is_leaf
        left[splits] = np.arange(self.n_trees, len(is_leaf), 2)
        cut = np.full(len(is_leaf), np.iinfo(np.uint16).max, dtype=np.uint16)
        cut[splits] = self.cuts
        leaf_of_node = np.empty(len(is_leaf), dtype=np.intp)
        leaf_of_node[ends] = np.arange(len(ends))

        reached = np.empty(trees.shape, dtype=np.intp)
        height = max(1, _PATHS_PER_BLOCK // max(trees.shape[1], 1))
        for first_point in range(0, trees.shape[1], _PATHS_PER_BLOCK):
            points = slice(first_point, first_point + _PATHS_PER_BLOCK)
            by_point = np.ascontiguousarray(codes[:, points].T)
            for first in range(0, len(trees), height):
                roots = trees[first : first + height, points]
                table = np.tile(by_point, (len(roots), 1, 1))
                for column, by_tree in self.category_codes.items():
                    table[..., column] = by_tree[roots, by_point[:, column]]
                nodes = _descend(roots.ravel(), table, feature, cut, left)
                reached[first : first + height, points] = nodes.reshape(roots.shape)
        return leaf_of_node.take(reached)


def _descend(
    node: np.ndarray, table: np.ndarray, feature: np.ndarray, cut: np.ndarray, left: np.ndarray
) -> np.ndarray:
    ends, path = np.empty(len(node), dtype=np.intp), np.arange(len(node))
    while len(path):
        offset = path * table.shape[-1]
        for _ in range(_STEPS_BETWEEN_SWEEPS):
            node = left.take(node) + (table.take(offset + feature.take(node)) > cut.take(node))
        ends[path] = node
        moving = np.flatnonzero(left.take(node) != node)
        path, node = path.take(moving), node.take(moving)
    return ends
