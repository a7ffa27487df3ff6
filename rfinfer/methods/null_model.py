"""The fitted null model and the basis of its class, for any hypothesis on one data set."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..data import Dataset
from ..errors import DataError
from ..formula import Hypothesis
from ..grid import Grid, Ranks
from ..inference.calibrated.centring import Fit, Searcher
from ..inference.calibrated.families import refit_on_all_rows
from ..inference.calibrated.pool import Index, pool_terms
from ..inference.calibrated.terms import Axis, Points, Term, shapes

_WIDE = 3  # features in a factor
_WIDE_PENALTY = 3.0
_MOST_INDEX_TARGETS = 8
_MOST_INDICES = 4
_PREDICTABLE = 3.0  # standard deviations above chance


class NullModel:
    """Searches once for each target with no restriction, and narrows that to each null."""

    def __init__(self, data: Dataset, ranks: Ranks):
        self.data, self.ranks = data, ranks
        self.axes = [
            Axis(len(counts), tuple(distinct[np.argsort(-counts, kind="stable")].tolist()))
            if unordered
            else Axis(len(counts))
            for distinct, counts, unordered in zip(
                ranks.distinct, ranks.counts, data.n_categories, strict=True
            )
        ]
        self._means, self._spreads = data.values.mean(axis=0), np.ptp(data.values, axis=0)
        self._spreads[self._spreads == 0] = 1
        self.points = self._points(ranks.positions, data.values)

        is_gaussian = data.family == "gaussian"
        self.centre = float(data.y.mean()) if is_gaussian else 0.0
        spread = np.ptp(data.y)  # dividing by it first keeps tiny squares from underflowing
        self.scale = float(spread * (data.y / spread).std()) if is_gaussian else 1.0
        self.y = (data.y - self.centre) / self.scale

        rows = ranks.some_rows()
        self.sample = self.points if len(rows) == data.n_rows else self.points.take(rows)
        self.sample_y = self.y[rows]
        clusters = None if data.clusters is None else data.clusters[rows]
        self._searcher = Searcher(self.sample, self.axes, clusters)
        self._feature_fits: dict[Term, Fit] = {}

    def locate(self, values: np.ndarray) -> Points:
        return self._points(self.ranks.locate_all(range(len(self.axes)), values), values)

    def centring(self, hypothesis: Hypothesis, grid: Grid) -> Fit:
        """The null model, fitted to the response."""
        family, membership = self.data.family, self._membership(hypothesis, grid, ())
        fit = self._searcher.restrict(self._unrestricted_fit, self.sample_y, family, membership)
        if len(fit.terms) > 0.8 * self.data.n_rows:
            raise DataError(
                f"Too few rows: the null model needs {len(fit.terms)} parameters, and there are "
                f"{self.data.n_rows} rows. Use fewer features, or merge rare categories."
            )
        if self.sample is self.points or family == "gaussian":  # step 3 refits a linear model
            return fit
        refitted = refit_on_all_rows(family, self.points, fit.terms, fit.coefficients, self.y)
        return Fit(fit.terms, fit.n_fixed, refitted)

    def pool(self, hypothesis: Hypothesis, grid: Grid, fit: Fit) -> tuple[list[Index], list[Term]]:
        """Further functions in the null class, and the indices that they use."""
        penalties, indices = np.ones(len(self.axes)), []
        used = sorted({factor for component in hypothesis.components for factor in component})
        for factor in sorted(used, key=lambda factor: min(grid.columns[factor])):
            columns = list(grid.columns[factor])
            many_levels = self.data.n_categories[columns].max() > 12
            if len(columns) >= _WIDE or many_levels:
                penalties[columns] = _WIDE_PENALTY if len(columns) > _WIDE or many_levels else 1.5
                indices += self._indices(factor, grid)
        n_rows = self.data.n_rows
        terms = pool_terms(
            [*self.axes, *(index.axis for index in indices)],
            [*penalties, *[1.0] * len(indices)],
            self._membership(hypothesis, grid, indices),
            n_rows,
            room=(n_rows - len(fit.terms)) // 3,
        )
        fitted = set(fit.terms)
        return indices, [term for term in terms if term not in fitted]

    @cached_property
    def _unrestricted_fit(self) -> Fit:
        n_rows, n_axes = self.sample.n_rows, len(self.axes)
        degree = max(1, min(round(n_rows ** (1 / 3) / 2.6), n_rows // (12 * n_axes)))
        everything = np.ones((1, n_axes), dtype=bool)
        return self._searcher.fit(self.sample_y, self.data.family, everything, degree)

    def _indices(self, factor: int, grid: Grid) -> list[Index]:
        """The factor's predictions of the outside features that it predicts best."""
        inside = np.isin(np.arange(len(self.axes)), grid.columns[factor])
        outside = sorted(c for columns in grid.columns for c in columns if not inside[c])
        if len(outside) > _MOST_INDEX_TARGETS:
            outside.sort(key=lambda c: -self.ranks.share_explained(c, sorted(grid.columns[factor])))
        found = []
        for column in outside[:_MOST_INDEX_TARGETS]:
            for atom in shapes(column, self.axes[column], 3 if self.axes[column].levels else 1):
                target = self.sample.evaluate([(atom,)])[0]
                fit = self._searcher.without(
                    self._feature_fit((atom,), target), target, inside[None]
                )
                fitted, n_terms = fit.link(self.sample), len(fit.terms) - 1
                noise = np.sum((target - fitted) ** 2) / max(len(target) - len(fit.terms), 1)
                explained = len(target) * fitted.var() / max(noise, 1e-12)
                found.append(((explained - n_terms) / np.sqrt(2 * n_terms), fit, fitted))
        found.sort(key=lambda item: -item[0])
        return [
            Index.of(factor, fit, fitted)
            for strength, fit, fitted in found[:_MOST_INDICES]
            if strength > _PREDICTABLE
        ]

    def _feature_fit(self, term: Term, target: np.ndarray) -> Fit:
        if term not in self._feature_fits:
            others = np.arange(len(self.axes))[None] != term[0].axis
            self._feature_fits[term] = self._searcher.fit(target, "gaussian", others, degree=1)
        return self._feature_fits[term]

    def _membership(
        self, hypothesis: Hypothesis, grid: Grid, indices: Sequence[Index]
    ) -> np.ndarray:
        """(component, axis). Held features may enter any component."""
        membership = np.zeros((len(hypothesis.components), len(self.axes) + len(indices)), bool)
        for row, component in zip(membership, hypothesis.components, strict=True):
            row[[*grid.held, *(c for factor in component for c in grid.columns[factor])]] = True
            row[len(self.axes) :] = [index.factor in component for index in indices]
        return membership

    def _points(self, positions: np.ndarray, values: np.ndarray) -> Points:
        standardised = (values - self._means) / self._spreads
        return Points(np.ascontiguousarray(positions.T), np.ascontiguousarray(standardised.T))
