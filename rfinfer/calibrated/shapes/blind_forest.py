"""The calibrated test's forest: its size, its three resolutions and its kernels."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...formula import Hypothesis
from ...grid import Design, Grid, Ranks
from ...grid.weights import weighted_design
from ...options import ForestOptions
from ...trees import count_blind_leaves, sum_over_shared_leaves
from .bends import Bends
from .second_order import SecondOrder
from .smoothing import BINS, FeatureKernel, Smoother, bins_of, build_smoother
from .trends import Trends

_TREES = 1_000
_SUBSAMPLE = 50
_TREES_PER_BATCH = 2_000
_MOST_SCORES, _FEWEST_SHAPES = 1_000, 10  # each shape is scored on each link, against each


Shapes = Smoother | SecondOrder | Bends | Trends


class Scale(NamedTuple):
    """A tree splits about `splits` of a factor's features, each to the given depth."""

    name: str
    weight: float
    depth: int = 0
    splits: float = 0
    conditioning_splits: float = 0
    factors_split: float = 0
    averages: bool = False
    evened: bool = False


_TREE_SCALES = (
    Scale(
        "coarse", 0.6, depth=1, splits=1, conditioning_splits=0.35, factors_split=2, averages=True
    ),
    Scale("medium", 0.3, depth=3, splits=2, conditioning_splits=1, factors_split=3, evened=True),
    Scale("fine", 0.1, depth=5, splits=2, conditioning_splits=2, factors_split=3),
)
_OTHER_SCALES = {
    SecondOrder: Scale("products", 0.25),
    Bends: Scale("bends", 3.0),
    Trends: Scale("trends", 3.0),
}


def scales_of(smoothers: Sequence[Shapes]) -> list[Scale]:
    return [*_TREE_SCALES, *(_OTHER_SCALES[type(own)] for own in smoothers[len(_TREE_SCALES) :])]


class BlindForest:
    """Response-blind trees for each feature, grown when first needed."""

    def __init__(self, ranks: Ranks, options: ForestOptions, seed: int):
        self.ranks, self.seed = ranks, seed
        self.n_trees = options.n_trees or _TREES
        self.subsample = options.subsample_size(ranks.n_rows, min(_SUBSAMPLE, ranks.n_rows // 2))
        self.settings = options.tree_settings(len(ranks.n_categories))
        limits.check_tree_rows(self.n_trees, self.subsample)
        self._by_column: dict[int, np.ndarray] = {}
        self._by_counts: dict[bytes, np.ndarray] = {}

    def describe(self) -> dict[str, str]:
        depths = ", ".join(str(scale.depth) for scale in _TREE_SCALES)
        most = self.settings.max_features
        return {
            "Forest": f"{self.n_trees:,} smoothing trees per feature, subsample {self.subsample}",
            "Trees": f"of depths {depths}; {self.settings.describe_stopping()}"
            + ("" if most is None else f", max features {most}"),
        }

    def smoothers(
        self,
        hypothesis: Hypothesis,
        grid: Grid,
        grid_weights: Any,
        positions: np.ndarray,
        information: np.ndarray,
        n_links: int,
    ) -> tuple[Design, str, list[Shapes]]:
        """The design, the name of its weights, and each scale's shapes.

        `positions` and `information` are those of ``ranks.some_rows()``.
        """
        design, weighting = weighted_design(
            hypothesis, grid, self.ranks, grid_weights, "density", information
        )
        smoothers: list[Shapes] = [
            build_smoother(
                self._kernels(hypothesis, grid, scale),
                hypothesis.components,
                grid.index,
                design,
                positions,
                information,
            ).strongest(max(_MOST_SCORES // n_links**2, _FEWEST_SHAPES))
            for scale in _TREE_SCALES
        ]
        products = SecondOrder.of(hypothesis, grid, self.ranks.n_categories)
        others: list[Shapes | None] = [products if n_links == 1 else None]
        others += [kind.of(hypothesis, grid, self.ranks) for kind in (Bends, Trends)]
        return design, weighting, smoothers + [shapes for shapes in others if shapes]

    def _kernels(
        self, hypothesis: Hypothesis, grid: Grid, scale: Scale
    ) -> list[list[FeatureKernel]]:
        """For each factor and feature, how often a row shares a leaf with each level."""
        kernels = []
        chances = self._split_chances(hypothesis, grid.columns, scale)
        for columns, levels, chance in zip(grid.columns, grid.levels, chances, strict=True):
            factor = []
            for place in np.argsort(columns).tolist():
                column, n_categories = columns[place], self.ranks.n_categories[columns[place]]
                bins = bins_of(self.ranks.locate(column, levels[:, place]), n_categories > 0)
                if n_categories:
                    shared = bins[:, None] == np.arange(n_categories)
                else:
                    shared = self._sharing(column)[_TREE_SCALES.index(scale), bins]
                factor.append(FeatureKernel(column, n_categories > 0, 1 - chance + chance * shared))
            kernels.append(factor)
        return kernels

    def _split_chances(
        self, hypothesis: Hypothesis, columns: Sequence[Sequence[int]], scale: Scale
    ) -> np.ndarray:
        """The chance that a tree splits each feature, by factor."""
        widths = np.array([len(group) for group in columns])
        splits = np.full(len(columns), float(scale.splits))
        if hypothesis.conditioning_factor is not None:
            splits[hypothesis.conditioning_factor] = scale.conditioning_splits
        chances = np.minimum(splits / widths, 1)
        chances *= min(scale.factors_split / len(hypothesis.tested_factors), 1)
        return chances * min((self.settings.max_features or np.inf) / (chances @ widths), 1)

    def _sharing(self, column: int) -> np.ndarray:
        if column not in self._by_column:
            # Trees see only ranks, so features with the same pattern of ties share a forest.
            bins = bins_of(self.ranks.positions[:, column], False)
            if self.ranks.frequencies is not None:
                bins = bins[self.ranks.some_rows()]
            counts = np.bincount(bins, minlength=BINS)
            if counts.tobytes() not in self._by_counts:
                self._by_counts[counts.tobytes()] = self._grow(np.arange(BINS).repeat(counts))
            self._by_column[column] = self._by_counts[counts.tobytes()]
        return self._by_column[column]

    def _grow(self, bins: np.ndarray) -> np.ndarray:
        rng, depths = np.random.default_rng([self.seed, 3]), [scale.depth for scale in _TREE_SCALES]
        leaves = np.zeros((len(depths), BINS, BINS))
        for first in range(0, self.n_trees, _TREES_PER_BATCH):
            count = min(_TREES_PER_BATCH, self.n_trees - first)
            leaves += count_blind_leaves(
                bins, BINS, depths, count, self.subsample, self.settings, rng
            )
        width = (1 + np.abs(np.arange(BINS) - np.arange(BINS)[:, None])) / BINS
        return np.array(
            [
                sum_over_shared_leaves(counts / self.n_trees / (width if scale.averages else 1))
                for scale, counts in zip(_TREE_SCALES, leaves, strict=True)
            ]
        )
