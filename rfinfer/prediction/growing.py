"""Grow the default forest: a pilot that chooses how much to smooth, and then the rest."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..data import Dataset
from ..parallel import Runner
from ..saving import saved_as
from ..trees.binned import Coding, GrownTrees, PackedTrees, grow_binned
from .recipe import Recipe
from .targets import TargetScale, targets
from .tuning import best_smoothing
from .units import independent_units

saved_as("coding")(Coding)
saved_as("packed trees")(PackedTrees)

_PILOT_PAIRS = 6
_PILOT_ROWS = 20_000
_SMALLEST_SPLIT = 3


@saved_as("pairs")
class Pairs(NamedTuple):
    """A batch of trees. Bit (pair, row) of `sides` says which of the pair never saw the row."""

    trees: PackedTrees
    sides: np.ndarray

    def values(self, codes: np.ndarray) -> np.ndarray:
        """Every tree's leaf values, (1 or 2, tree, point)."""
        trees = np.arange(self.trees.n_trees)[:, None].repeat(codes.shape[1], axis=1)
        return self.trees.values.take(self.trees.leaves(codes, trees), axis=1)

    def unseen_leaves(self, codes: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """For each (pair, row), the leaf in the tree that did not see it. `codes` are of `rows`."""
        side = (self.sides[:, rows >> 3] >> (7 - (rows & 7)).astype(np.uint8)) & 1
        return self.trees.leaves(codes, 2 * np.arange(len(side))[:, None] + side)


@saved_as("grown forest")
class Grown(NamedTuple):
    """All that a prediction needs, so that no later change to growing can alter it."""

    coding: Coding
    scale: TargetScale
    n_units: int
    shrinkage: float
    batches: list[Pairs]


def grow(data: Dataset, recipe: Recipe, runner: Runner) -> Grown:
    grower, batches = _Grower(data, recipe), recipe.batches
    n_pilot = -(-_PILOT_PAIRS // recipe.pairs_per_batch)
    pilot = list(runner.map(partial(grower, _SMALLEST_SPLIT), batches[:n_pilot], "Tuning"))
    shrinkage, scale = grower.tune(pilot)
    done = [Pairs(trees.packed(shrinkage), sides) for trees, sides in pilot]
    del pilot
    done += runner.map(partial(grower.finished, shrinkage), batches[n_pilot:], "Growing")
    return Grown(grower.coding, scale, grower.n_units, shrinkage, done)


class _Grower:
    def __init__(self, data: Dataset, recipe: Recipe):
        self.data, self.recipe = data, recipe
        self.coding = Coding.learn(data.values, data.n_categories)
        self.codes = self.coding.encode(data.values)
        self.target, self.weight, self.scale = targets(data)
        self.units = independent_units(data)
        self.n_units = int(self.units.max()) + 1

    def __call__(self, min_split: int, pairs: range) -> tuple[GrownTrees, np.ndarray]:
        recipe = self.recipe
        rng = np.random.default_rng([recipe.seed, 3, pairs.start])
        sides = np.array([_some(rng, self.n_units, self.n_units // 2)[self.units] for _ in pairs])
        halves = [np.flatnonzero(half) for side in sides for half in (side, ~side)]
        subsamples = [rows[_some(rng, len(rows), recipe.most_rows)] for rows in halves]
        trees = grow_binned(
            self.codes, self.coding.n_categories, self.target, self.weight, subsamples,
            recipe.max_features, min_split, rng,
        )  # fmt: skip
        return trees, np.packbits(sides, axis=1)

    def tune(self, pilot: list[tuple[GrownTrees, np.ndarray]]) -> tuple[float, TargetScale]:
        rows = np.flatnonzero(_some(np.random.default_rng(0), self.data.n_rows, _PILOT_ROWS))
        reached = [
            (trees, Pairs(trees.packed(0), sides).unseen_leaves(self.codes[:, rows], rows))
            for trees, sides in pilot
        ]
        return best_smoothing(self.data, rows, reached, self.scale, 2 * self.recipe.n_pairs)

    def finished(self, shrinkage: float, pairs: range) -> Pairs:
        # A node far smaller than the shrinkage barely moves its leaves, so it is not split.
        trees, sides = self(max(_SMALLEST_SPLIT, int(shrinkage / 2)), pairs)
        return Pairs(trees.packed(shrinkage), sides)


def _some(rng: np.random.Generator, n: int, count: int) -> np.ndarray:
    """A mask of `count` in `n`. It uses only uniform draws, whose stream numpy does not change."""
    if count >= n:
        return np.ones(n, dtype=bool)
    draws = rng.random(n)
    return draws < np.partition(draws, count)[count]
