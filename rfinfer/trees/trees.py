"""Grown trees as flat arrays."""

from dataclasses import dataclass

import numpy as np

from .routing import route_paths, route_sets

_POINTS_PER_SET = 256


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
        # Sets cost the same for each node, and paths for each point.
        if len(self.left) / self.n_trees > 1.5 * min(len(points), _POINTS_PER_SET):
            return route_paths(self, points)
        blocks = np.array_split(points, -(-len(points) // _POINTS_PER_SET))
        return np.hstack([route_sets(self, block) for block in blocks])
