"""Grown trees as flat arrays, and their predictions."""

from dataclasses import dataclass

import numpy as np

_PATHS_PER_BLOCK = 16_000  # keeps a block's arrays in the processor's cache
_STEPS_BETWEEN_SWEEPS = 3


@dataclass(frozen=True)
class Trees:
    """A batch of regression trees. Nodes 0 to n_trees - 1 are the roots.

    A node's right child follows its left child. A leaf is its own left child, and
    its feature is one past the last. `value` holds a leaf's prediction, an ordered
    split's threshold, or a categorical split's row in `category_sets`.
    """

    n_trees: int
    feature: np.ndarray
    left: np.ndarray
    value: np.ndarray
    is_categorical: np.ndarray
    category_sets: np.ndarray

    def predict(self, points: np.ndarray) -> np.ndarray:
        """Each tree's prediction at each point, shape (n_trees, n_points)."""
        n_points, n_features = points.shape
        # The extra feature exceeds no threshold, which keeps a path at its leaf.
        table = np.hstack([points, np.full((n_points, 1), -np.inf)]).ravel()
        offsets = np.arange(n_points) * (n_features + 1)
        feature, left = self.feature.astype(np.intp), self.left.astype(np.intp)
        predictions = np.empty((self.n_trees, n_points))
        step = max(1, _PATHS_PER_BLOCK // max(n_points, 1))
        for first in range(0, self.n_trees, step):
            roots = np.arange(first, min(first + step, self.n_trees))
            leaves = self._descend(
                roots.repeat(n_points), np.tile(offsets, len(roots)), table, feature, left
            )
            predictions[first : first + step] = self.value.take(leaves).reshape(len(roots), -1)
        return predictions

    def _descend(
        self,
        node: np.ndarray,
        offset: np.ndarray,
        table: np.ndarray,
        feature: np.ndarray,
        left: np.ndarray,
    ) -> np.ndarray:
        leaves = np.empty_like(node)
        path = np.arange(len(node))
        while len(path):
            for _ in range(_STEPS_BETWEEN_SWEEPS):
                split_feature = feature.take(node)
                observed, value = table.take(split_feature + offset), self.value.take(node)
                goes_right = observed > value
                if len(self.category_sets):
                    self._route_categories(goes_right, split_feature, observed, value)
                node = left.take(node)
                node += goes_right
            leaves[path] = node
            moving = np.flatnonzero(left.take(node) != node)
            path, node, offset = path.take(moving), node.take(moving), offset.take(moving)
        return leaves

    def _route_categories(
        self, goes_right: np.ndarray, feature: np.ndarray, observed: np.ndarray, value: np.ndarray
    ) -> None:
        paths = np.flatnonzero(np.append(self.is_categorical, False).take(feature))
        category = observed.take(paths).astype(np.intp)
        byte = self.category_sets[value.take(paths).astype(np.intp), category >> 3]
        goes_right[paths] = byte >> (category & 7) & 1
