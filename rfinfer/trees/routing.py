"""Two ways to send points down trees. Both give predictions of shape (tree, point)."""

from dataclasses import dataclass

import numpy as np

_PATHS_PER_BLOCK = 16_000  # keeps a block's arrays in the processor's cache
_STEPS_BETWEEN_SWEEPS = 3


@dataclass(frozen=True)
class Nodes:
    """The nodes of a batch of regression trees. Nodes 0 to n_trees - 1 are the roots.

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


def route_paths(trees: Nodes, points: np.ndarray) -> np.ndarray:
    """Follow each point's path through each tree."""
    n_points, n_features = points.shape
    # The extra feature exceeds no threshold, which keeps a path at its leaf.
    table = np.hstack([points, np.full((n_points, 1), -np.inf)]).ravel()
    offsets = np.arange(n_points) * (n_features + 1)
    feature, left = trees.feature.astype(np.intp), trees.left.astype(np.intp)
    is_categorical = np.append(trees.is_categorical, False)

    def step(node: np.ndarray, offset: np.ndarray) -> np.ndarray:
        split_feature = feature.take(node)
        observed, value = table.take(split_feature + offset), trees.value.take(node)
        goes_right = observed > value
        if len(trees.category_sets):
            paths = np.flatnonzero(is_categorical.take(split_feature))
            goes_right[paths] = _in_category_set(trees, value[paths], observed[paths])
        return left.take(node) + goes_right

    predictions = np.empty(trees.n_trees * n_points)
    trees_per_block = max(1, _PATHS_PER_BLOCK // max(n_points, 1))
    for first in range(0, trees.n_trees, trees_per_block):
        roots = np.arange(first, min(first + trees_per_block, trees.n_trees))
        node, offset = roots.repeat(n_points), np.tile(offsets, len(roots))
        path = first * n_points + np.arange(len(node))
        while len(path):
            for _ in range(_STEPS_BETWEEN_SWEEPS):
                node = step(node, offset)
            predictions[path] = trees.value.take(node)
            moving = np.flatnonzero(left.take(node) != node)
            path, node, offset = path.take(moving), node.take(moving), offset.take(moving)
    return predictions.reshape(trees.n_trees, n_points)


def route_sets(trees: Nodes, points: np.ndarray) -> np.ndarray:
    """Split the set of all points at each node, as bits, 64 points at a time."""
    sets, set_of_node = _sets_sent_right(trees, points)
    tree = node = np.arange(trees.n_trees)
    held = _pack(np.ones((1, len(points)), dtype=bool)).repeat(trees.n_trees, axis=0)
    width = 64 * held.shape[1]
    predictions = np.empty(trees.n_trees * width)
    while len(node):
        left = trees.left.take(node)
        leaves = np.flatnonzero(left == node)
        bits = np.unpackbits(held.take(leaves, axis=0).view(np.uint8), bitorder="little")
        places = np.flatnonzero(bits.view(bool))
        leaf = places // width
        shift = (tree.take(leaves) - np.arange(len(leaves))) * width
        predictions[places + shift.take(leaf)] = trees.value.take(node.take(leaves)).take(leaf)

        right = held & sets.take(set_of_node.take(node), axis=0)
        held[leaves] = 0
        held = np.concatenate([held ^ right, right])
        occupied = held[:, 0].copy()
        for word in held.T[1:]:
            occupied |= word
        alive = np.flatnonzero(occupied != 0)
        node, tree = np.concatenate([left, left + 1]).take(alive), np.tile(tree, 2).take(alive)
        held = held.take(alive, axis=0)
    return predictions.reshape(trees.n_trees, width)[:, : len(points)]


def _sets_sent_right(trees: Nodes, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A table of sets of points, and the row of it that each node sends right."""
    sets = [_pack(np.zeros((1, len(points)), dtype=bool))]
    set_of_node, n_sets = np.zeros(len(trees.left), dtype=np.intp), 1
    for feature, column in enumerate(points.T):
        nodes = np.flatnonzero(trees.feature == feature)
        value = trees.value.take(nodes)
        if trees.is_categorical[feature]:
            sets.append(_pack(_in_category_set(trees, value[:, None], column)))
            set_of_node[nodes] = n_sets + np.arange(len(nodes))
        else:
            distinct = np.unique(column)
            sets.append(_pack(column >= np.append(distinct, np.inf)[:, None]))
            set_of_node[nodes] = n_sets + np.searchsorted(distinct, value, side="right")
        n_sets += len(sets[-1])
    return np.concatenate(sets), set_of_node


def _in_category_set(trees: Nodes, row: np.ndarray, category: np.ndarray) -> np.ndarray:
    category = category.astype(np.intp)
    byte = trees.category_sets[row.astype(np.intp), category >> 3]
    return byte & (1 << (category & 7)).astype(np.uint8) > 0


def _pack(members: np.ndarray) -> np.ndarray:
    packed = np.zeros((len(members), -(-members.shape[1] // 64) * 8), dtype=np.uint8)
    packed[:, : -(-members.shape[1] // 8)] = np.packbits(members, axis=1, bitorder="little")
    return packed.view(np.uint64)
