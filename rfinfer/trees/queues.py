"""Open nodes from many trees, waiting in classes of similar size.

The widest class is split first, and children are always smaller, so each class is emptied a few
times at most, however many trees there are.
"""

from collections.abc import Iterator

import numpy as np


class SizeQueues:
    """Each class is `growth` times as wide as the last, which bounds a node's padding."""

    def __init__(self, widest: int, growth: float):
        widths = [widest]
        while widths[-1] > 2:
            widths.append(min(widths[-1] - 1, round(widths[-1] / growth)))
        self._widths = widths[::-1]
        self._class_of_size = np.searchsorted(self._widths, np.arange(widest + 1)).astype(np.uint8)
        self._waiting: list[list[np.ndarray]] = [[] for _ in widths]

    def add(self, nodes: np.ndarray, sizes: np.ndarray) -> None:
        classes = self._class_of_size.take(sizes)
        nodes = nodes.take(classes.argsort(kind="stable"))
        end = 0
        for queue, count in zip(self._waiting, np.bincount(classes).tolist(), strict=False):
            if count:
                queue.append(nodes[end : end + count])
                end += count

    def widest_first(self) -> Iterator[tuple[int, np.ndarray]]:
        """Yield a class's width and nodes, until none wait. More may be added meanwhile."""
        for width, queue in zip(self._widths[::-1], self._waiting[::-1], strict=True):
            while queue:
                nodes = np.concatenate(queue)
                queue.clear()
                yield width, nodes


def keep_freed_memory() -> None:
    # Freeing one large block stops glibc from returning every temporary to the system and
    # faulting it in again, which otherwise takes a quarter of a fresh process's time.
    np.empty(30 << 20, dtype=np.uint8)
