"""The default forest: deep trees in pairs, each pair on two halves of the data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..data import Dataset
from ..parallel import Runner
from ..sampling.subsampling import Subsampling
from ..saving import saved_as
from .fixed_effects import fitted_intercepts, offset_of
from .growing import Grown, grow
from .halves import Pairs
from .readers import READERS, Reader
from .recipe import Recipe
from .variance import forest_variance, pooled, typical_share

_VALUES_PER_BLOCK = 4_000_000
_TYPICAL_POINTS = 500


@saved_as("paired forest")
@dataclass
class PairedForest:
    """Grows on first use. Once grown, its trees are saved with it."""

    data: Dataset
    recipe: Recipe
    grown: Grown | None = None
    typical_share: float | None = None
    response: Reader | None = None
    intercepts: tuple[np.ndarray, ...] = ()  # of any fixed effects, once in the data's offset

    most_scored_rows = 50_000

    def ready(self) -> "PairedForest":
        if self.data.fixed_columns and not self.intercepts:
            data, self.intercepts = self.data, fitted_intercepts(self.data)
            offset = data.offsets + offset_of(self.intercepts, data.fixed_codes)
            self.data = replace(data, offset=offset)
        return self

    def predict(
        self, points: np.ndarray, offset: np.ndarray, variance: str | None, runner: Runner
    ) -> tuple[np.ndarray, np.ndarray]:
        """The labels' means and, if a `variance` is asked for, their standard errors."""
        grown, means, spread = self._grow(runner), [], np.zeros(len(points))
        for block in self._blocks(len(points)):
            codes = grown.coding.encode(points[block])
            mean, deviations = self._pool(partial(_all_values, codes), runner)
            means.append(mean)
            if variance is not None:
                spread[block] = forest_variance(deviations, self._typical_share(runner))
        prediction, slope = grown.scale.response(np.concatenate(means, axis=-1), offset)
        return prediction, slope * np.sqrt(spread)

    def out_of_bag(self, rows: np.ndarray, runner: Runner) -> np.ndarray:
        """The labels' means at `rows`, each from the trees that saw nothing of its unit."""
        data, grown, means = self.data, self._grow(runner), []
        for block in self._blocks(len(rows)):
            codes = grown.coding.encode(data.values[rows[block]])
            means.append(self._pool(partial(_unseen_values, codes, rows[block]), runner)[0])
        return grown.scale.response(np.concatenate(means, axis=-1), data.offsets[rows])[0]

    def reading(self, runner: Runner) -> Reader:
        """What turns the labels' means into predictions."""
        if self.response is None:
            unseen = partial(self.out_of_bag, runner=runner)
            self.response = READERS[self.data.family_type.reads].learn(self.data, unseen)
        return self.response

    def degrees_of_freedom(self, runner: Runner) -> float:
        """Of the standard errors, which are rough if there are few clusters or blocks."""
        n_units = self._grow(runner).n_units
        return n_units - 1 if n_units < self.data.n_observations else np.inf

    def describe(self, runner: Runner) -> dict[str, str]:
        data, recipe, grown = self.data, self.recipe, self._grow(runner)
        sample = f"half of the {grown.n_units:,} {Subsampling.of(data).name}"
        if 2 * recipe.most_rows < data.n_rows:
            sample = f"{recipe.most_rows:,} rows from {sample}"
        return {
            "Forest": f"{2 * recipe.n_pairs:,} trees, each on {sample}",
            "Trees": f"{recipe.max_features} of {len(data.features)} features per split, "
            f"shrinkage {grown.shrinkage:g} (chosen out of bag)",
        }

    def _grow(self, runner: Runner) -> Grown:
        if self.grown is None:
            self.grown = grow(self.data, self.recipe, runner)
        return self.grown

    def _blocks(self, n_points: int) -> list[slice]:
        n_outputs = max(len(self.data.response_labels) - 1, 1)
        step = max(1, _VALUES_PER_BLOCK // (2 * self.recipe.n_pairs * n_outputs))
        return [slice(first, first + step) for first in range(0, max(n_points, 1), step)]

    def _pool(
        self, values_of: Callable[[Pairs], np.ndarray], runner: Runner
    ) -> tuple[np.ndarray, np.ndarray]:
        values = runner.map(values_of, self._grow(runner).batches, "Predicting")
        return pooled(np.concatenate(list(values), axis=1))

    def _typical_share(self, runner: Runner) -> float:
        """Found at points of the forest's own, so that no row's interval depends on another's."""
        if self.typical_share is None:
            codes = self._grow(runner).coding.encode(_points_between_rows(self.data))
            self.typical_share = typical_share(self._pool(partial(_all_values, codes), runner)[1])
        return self.typical_share


def _all_values(codes: np.ndarray, pairs: Pairs) -> np.ndarray:
    return pairs.values(codes)


def _unseen_values(codes: np.ndarray, rows: np.ndarray, pairs: Pairs) -> np.ndarray:
    return pairs.unseen(codes, rows).values(pairs.trees)


def _points_between_rows(data: Dataset) -> np.ndarray:
    """Stand-ins for new rows. A fitted row will not do, since its own response sways the forest."""
    rng = np.random.default_rng(0)
    ends = data.copies.cumsum()
    first, second = ends.searchsorted(rng.random((2, _TYPICAL_POINTS)) * ends[-1], side="right")
    along = rng.uniform(0.1, 0.5, _TYPICAL_POINTS)
    points = data.values[first]
    for column in np.flatnonzero(data.n_categories == 0):
        values = np.sort(data.values[:, column])
        start, end = np.searchsorted(values, data.values[[first, second], column], side="right") - 1
        points[:, column] = values[(start + along * (end - start)).astype(np.intp)]
    return points
