"""Grow many exact CART trees at once."""

import numpy as np

from .queues import SizeQueues, keep_freed_memory
from .splits import Splits, best_splits, categories_sent_right
from .training import TrainingSet, TreeSettings
from .trees import Trees

_CLASS_GROWTH = 1.2  # bounds the padding at a fifth of a node
_VALUES_PER_BLOCK = 400_000  # larger blocks leave the cache; smaller ones pay for more calls
_FEATURE_ORDERS = 1024


def grow_trees(
    data: TrainingSet, subsamples: np.ndarray, settings: TreeSettings, rng: np.random.Generator
) -> Trees:
    """Grow one tree per row of `subsamples`. Short rows end in `data.n_rows` as padding."""
    keep_freed_memory()
    return _ExactGrower(data, subsamples, settings, rng).grow()


class _ExactGrower:
    def __init__(
        self,
        data: TrainingSet,
        subsamples: np.ndarray,
        settings: TreeSettings,
        rng: np.random.Generator,
    ):
        self.data, self.settings, self.rng = data, settings, rng
        self.n_trees, width = subsamples.shape
        # A node's rows are members[start : start + size]; the last slot is padding.
        self.members = np.append(subsamples.ravel(), data.n_rows).astype(np.intp)

        capacity = 2 * subsamples.size
        self.start, self.size, self.depth, self.left, self.feature = np.zeros(
            (5, capacity), dtype=np.intp
        )
        self.total, self.threshold = np.zeros((2, capacity))
        self.category_sets: list[np.ndarray] = []
        self.n_category_sets = 0

        self.queues = SizeQueues(width, _CLASS_GROWTH)

        orders = rng.permuted(np.tile(np.arange(data.n_features), (_FEATURE_ORDERS, 1)), axis=1)
        self.feature_orders = np.ascontiguousarray(orders[:, : settings.max_features].T)

        self.n_nodes = self.n_trees
        self.start[: self.n_trees] = np.arange(self.n_trees) * width
        self.size[: self.n_trees] = (subsamples < data.n_rows).sum(axis=1)
        self.total[: self.n_trees] = data.response[subsamples].sum(axis=1)
        self._queue_nodes_from(0)

    def grow(self) -> Trees:
        for width, nodes in self.queues.widest_first():
            block = max(1, _VALUES_PER_BLOCK // (width * len(self.feature_orders)))
            first_child = self.n_nodes
            for part in np.array_split(nodes, -(-len(nodes) // block)):
                self._split(part, width)
            self._queue_nodes_from(first_child)
        return self._finish()

    def _queue_nodes_from(self, first: int) -> None:
        new = slice(first, self.n_nodes)
        is_open = self.size[new] >= self.settings.smallest_splittable
        if self.settings.max_depth is not None:
            is_open &= self.depth[new] < self.settings.max_depth
        nodes = np.flatnonzero(is_open) + first
        self.queues.add(nodes, self.size.take(nodes))

    def _split(self, nodes: np.ndarray, width: int) -> None:
        size = self.size.take(nodes)
        position = np.arange(width)[:, None]
        slots = self.start.take(nodes) + position
        shortest = size.min()
        slots[shortest:][position[shortest:] >= size] = len(self.members) - 1
        orders = self.rng.integers(_FEATURE_ORDERS, size=len(nodes))
        splits = best_splits(
            self.data,
            self.members.take(slots),
            size,
            self.total.take(nodes),
            self.feature_orders.take(orders, axis=1),
            self.settings.min_samples_leaf,
        )
        self.members[slots] = splits.ordered_rows
        if not splits.found.all():
            nodes, splits = nodes[splits.found], _select(splits, splits.found)
        self._add_children(nodes, splits)
        self._record_category_sets(nodes, splits)

    def _add_children(self, nodes: np.ndarray, splits: Splits) -> None:
        first, self.n_nodes = self.n_nodes, self.n_nodes + 2 * len(nodes)
        left, right = slice(first, self.n_nodes, 2), slice(first + 1, self.n_nodes, 2)
        self.left[nodes] = np.arange(first, self.n_nodes, 2)
        self.feature[nodes] = splits.feature
        self.threshold[nodes] = splits.threshold
        self.start[left] = self.start.take(nodes)
        self.start[right] = self.start[left] + splits.n_left
        self.size[left] = splits.n_left
        self.size[right] = self.size.take(nodes) - splits.n_left
        self.total[left] = splits.left_sum
        self.total[right] = self.total.take(nodes) - splits.left_sum
        if self.settings.max_depth is not None:
            self.depth[left] = self.depth[right] = self.depth.take(nodes) + 1

    def _record_category_sets(self, nodes: np.ndarray, splits: Splits) -> None:
        if not self.data.n_categories.any():
            return
        categorical = self.data.n_categories.take(splits.feature) > 0
        nodes, splits = nodes[categorical], _select(splits, categorical)
        self.category_sets.append(categories_sent_right(self.data, splits, self.size[nodes]))
        self.threshold[nodes] = self.n_category_sets + np.arange(len(nodes))
        self.n_category_sets += len(nodes)

    def _finish(self) -> Trees:
        used = slice(0, self.n_nodes)
        leaves = np.flatnonzero(self.left[used] == 0)
        value = self.threshold[used].copy()
        means = self.total.take(leaves) / self.size.take(leaves)
        value[leaves] = self.data.centre + self.data.scale * means
        self.left[leaves] = leaves
        self.feature[leaves] = self.data.n_features
        return Trees(
            n_trees=self.n_trees,
            feature=self.feature[used].astype(np.uint16),
            left=self.left[used].astype(np.int32),
            value=value,
            is_categorical=self.data.n_categories > 0,
            category_sets=np.vstack(self.category_sets or [np.zeros((0, 1), dtype=np.uint8)]),
        )


def _select(splits: Splits, keep: np.ndarray) -> Splits:
    return Splits(*(field.compress(keep, axis=-1) for field in splits))
