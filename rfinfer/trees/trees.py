"""Grown trees as flat arrays."""

import numpy as np

from .routing import Nodes, route_paths, route_sets

_POINTS_PER_SET = 256


class Trees(Nodes):
    """A batch of regression trees, which chooses the faster way to route points."""

    def predict(self, points: np.ndarray) -> np.ndarray:
        """Each tree's prediction at each point, shape (n_trees, n_points)."""
        # Sets cost the same for each node, and paths for each point.
        if len(self.left) / self.n_trees > 1.5 * min(len(points), _POINTS_PER_SET):
            return route_paths(self, points)
        blocks = np.array_split(points, -(-len(points) // _POINTS_PER_SET))
        return np.hstack([route_sets(self, block) for block in blocks])
