"""Deal the rows to pairs of trees, and find what a row is told by the tree that missed it."""

from typing import NamedTuple

import numpy as np

from ..sampling.subsampling import Subsampling, some
from ..saving import saved_as
from ..trees.binned import PackedTrees


class Unseen(NamedTuple):
    """The (pair, row) leaves that rows reach out of bag.

    Where a row's copies were dealt to both trees, `share` of them reach `others` instead.
    """

    leaves: np.ndarray
    others: np.ndarray | None = None
    share: np.ndarray | None = None

    def values(self, trees: PackedTrees) -> np.ndarray:
        """(mean, pair, row), averaged over each row's copies."""
        values = trees.values.take(self.leaves, axis=1)
        if self.others is None or self.share is None:
            return values
        return values + self.share * (trees.values.take(self.others, axis=1) - values)


@saved_as("pairs")
class Pairs(NamedTuple):
    """A batch of trees. Bit (pair, row) of `sides` says which of the pair never saw the row.

    With frequencies that holds of its first copy, and `strays` is the share dealt the other way.
    """

    trees: PackedTrees
    sides: np.ndarray
    strays: np.ndarray | None = None

    def values(self, codes: np.ndarray) -> np.ndarray:
        """Every tree's leaf values, (mean, tree, point)."""
        trees = np.arange(self.trees.n_trees)[:, None].repeat(codes.shape[1], axis=1)
        return self.trees.values.take(self.trees.leaves(codes, trees), axis=1)

    def unseen(self, codes: np.ndarray, rows: np.ndarray) -> Unseen:
        """`codes` are those of `rows`."""
        side = (self.sides[:, rows >> 3] >> (7 - (rows & 7)).astype(np.uint8)) & 1
        trees = 2 * np.arange(len(side))[:, None] + side
        leaves = self.trees.leaves(codes, trees)
        if self.strays is None:
            return Unseen(leaves)
        return Unseen(leaves, self.trees.leaves(codes, trees ^ 1), self.strays[:, rows])


class Halves(NamedTuple):
    """Each tree's rows and their copies, as `grow_binned` takes them, and what `Pairs` keeps."""

    subsamples: list[np.ndarray]
    copies: np.ndarray | None
    sides: np.ndarray
    strays: np.ndarray | None

    def of(self, trees: PackedTrees) -> Pairs:
        return Pairs(trees, self.sides, self.strays)


def draw_halves(
    subsampling: Subsampling, n_pairs: int, most_rows: int, rng: np.random.Generator
) -> Halves:
    sides, halves, strays = subsampling.halves(n_pairs, rng)
    subsamples = [rows[some(rng, len(rows), most_rows)] for rows in map(np.flatnonzero, halves)]
    copies = None
    if subsampling.frequencies is not None:
        copies = np.concatenate([half[rows] for half, rows in zip(halves, subsamples, strict=True)])
    return Halves(subsamples, copies, np.packbits(sides, axis=1), strays)
