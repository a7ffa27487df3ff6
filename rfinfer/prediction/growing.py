"""Grow the default forest: a pilot that chooses how much to smooth, and then the rest."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..data import Dataset
from ..parallel import Runner
from ..sampling.subsampling import Subsampling, some
from ..saving import saved_as
from ..trees.binned import Coding, GrownTrees, PackedTrees, grow_binned
from .halves import Halves, Pairs, draw_halves
from .recipe import Recipe
from .targets import TargetScale, targets
from .tuning import best_smoothing

saved_as("coding")(Coding)
saved_as("packed trees")(PackedTrees)

_PILOT_PAIRS = 6
_PILOT_ROWS = 20_000
_SMALLEST_SPLIT = 3


@saved_as("grown forest")
class Grown(NamedTuple):
    """All that a prediction needs, so that no later change to growing can alter it."""

    coding: Coding
    scale: TargetScale
    n_units: int
    shrinkage: float
    batches: list[Pairs]


def grow(data: Dataset, recipe: Recipe, runner: Runner) -> Grown:
    grower, batches = _PairGrower(data, recipe), recipe.batches
    n_pilot = -(-_PILOT_PAIRS // recipe.pairs_per_batch)
    pilot = list(runner.map(partial(grower, _SMALLEST_SPLIT), batches[:n_pilot], "Tuning"))
    shrinkage, scale = grower.tune(pilot)
    done = [halves.of(trees.packed(shrinkage)) for trees, halves in pilot]
    del pilot
    done += runner.map(partial(grower.finished, shrinkage), batches[n_pilot:], "Growing")
    return Grown(grower.coding, scale, grower.subsampling.n_units, shrinkage, done)


class _PairGrower:
    def __init__(self, data: Dataset, recipe: Recipe):
        labels = data.likelihood().labels()
        self.data, self.labels, self.recipe = data, labels, recipe
        self.coding = Coding.learn(data.values, data.n_categories)
        self.codes = self.coding.encode(data.values)
        self.target, self.weight, self.scale = targets(labels, data)
        # A half that lacks a row's event has a lower rate, which would rank that row wrongly.
        self.level = (1 - self.scale.centre) / self.scale.spread if labels.is_relative else None
        self.subsampling = Subsampling.of(data)

    def __call__(self, min_split: int, pairs: range) -> tuple[GrownTrees, Halves]:
        recipe = self.recipe
        rng = np.random.default_rng([recipe.seed, 3, pairs.start])
        halves = draw_halves(self.subsampling, len(pairs), recipe.most_rows, rng)
        trees = grow_binned(
            self.codes, self.coding.n_categories, self.target, self.weight, halves.subsamples,
            recipe.max_features, min_split, rng, halves.copies, self.level,
        )  # fmt: skip
        return trees, halves._replace(subsamples=[], copies=None)

    def tune(self, pilot: list[tuple[GrownTrees, Halves]]) -> tuple[float, TargetScale]:
        rows = np.flatnonzero(some(np.random.default_rng(0), self.data.n_rows, _PILOT_ROWS))
        reached = [
            (trees, halves.of(trees.packed(0)).unseen(self.codes[:, rows], rows))
            for trees, halves in pilot
        ]
        weights, n_trees = self.labels.weights * self.data.copies, 2 * self.recipe.n_pairs
        return best_smoothing(self.labels, weights, rows, reached, self.scale, n_trees)

    def finished(self, shrinkage: float, pairs: range) -> Pairs:
        # A node far smaller than the shrinkage barely moves its leaves, so it is not split.
        trees, halves = self(max(_SMALLEST_SPLIT, int(shrinkage / 2)), pairs)
        return halves.of(trees.packed(shrinkage))
