"""Subsamples without replacement, many at once."""

import numpy as np


def draw_subsets(rng: np.random.Generator, n: int, size: int, count: int) -> np.ndarray:
    """Draw `count` uniform subsets of range(n), as sorted rows of shape (count, size)."""
    if 4 * size > n:
        shuffled = rng.permuted(np.tile(np.arange(n, dtype=np.int32), (count, 1)), axis=1)
        return np.sort(shuffled[:, :size], axis=1)
    # Redrawing repeats costs O(size) per subset, and is uniform by symmetry.
    subsets = rng.integers(n, size=(count, size), dtype=np.int32)
    subsets.sort(axis=1)
    unsettled, block = np.arange(count), subsets
    while True:
        repeats = block[:, 1:] == block[:, :-1]
        has_repeat = repeats.any(axis=1)
        if not has_repeat.any():
            return subsets
        unsettled, block, repeats = unsettled[has_repeat], block[has_repeat], repeats[has_repeat]
        block[:, 1:][repeats] = rng.integers(n, size=np.count_nonzero(repeats), dtype=np.int32)
        block.sort(axis=1)
        subsets[unsettled] = block


def draw_anchored(rng: np.random.Generator, n: int, size: int, anchors: np.ndarray) -> np.ndarray:
    """Draw one subset of range(n) per anchor, with the anchor in column 0."""
    anchors = anchors.astype(np.int32)[:, None]
    others = draw_subsets(rng, n - 1, size - 1, len(anchors))
    others += others >= anchors
    return np.hstack([anchors, others])
