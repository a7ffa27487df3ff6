"""The fitted null model and the basis of its class, for any hypothesis on one data set."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ..data import Dataset
from ..errors import DataError
from ..formula import Hypothesis
from ..grid import Grid, Ranks
from .centring import Fit, Searcher
from .families import refit_on_all_rows
from .pool import Index, pool_terms
from .terms import Atom, Axis, Points, Term, shapes

_NARROW = 2  # features in a factor
_MANY_CATEGORIES = 12
_MOST_INDEXED_COMPONENTS = 4
_WIDE_PENALTY = 3.0
_MOST_INDEX_TARGETS = 8
_MOST_INDICES = 4
_CHOSEN_BY_CHANCE = 12.0  # what the best of many noise terms explains, in variances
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

        self.centre, self.scale = data.y_mean_and_sd if data.family == "gaussian" else (0.0, 1.0)
        self.y = (data.y - self.centre) / self.scale

        rows = ranks.some_rows()
        self.sample = self.points if len(rows) == data.n_rows else self.points.take(rows)
        self.sample_y = self.y[rows]
        clusters = None if data.clusters is None else data.clusters[rows]
        self._searcher = Searcher(self.sample, self.axes, clusters)
        self._feature_fits: dict[Atom, tuple[np.ndarray, Fit, float]] = {}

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

        def columns(factors: Iterable[int]) -> list[int]:
            return sorted(column for factor in factors for column in grid.columns[factor])

        wide = [
            factor
            for factor in {factor for component in hypothesis.components for factor in component}
            if len(columns([factor])) > _NARROW
            or self.data.n_categories[columns([factor])].max() > _MANY_CATEGORIES
        ]
        sources: list[tuple[int, ...]] = [(factor,) for factor in wide]
        if len(hypothesis.components) <= _MOST_INDEXED_COMPONENTS:
            narrow = [c for c in hypothesis.components if set(c).isdisjoint(wide)]
            sources += [component for component in narrow if len(columns(component)) > 1]
        indices = [
            index
            for factors in sorted(sources, key=columns)
            for index in self._indices(factors, columns(factors), columns(range(len(grid.columns))))
        ]

        penalties = np.ones(len(self.axes) + len(indices))
        for factor in wide:
            predicts = any(index.factors == (factor,) for index in indices)
            penalties[columns([factor])] = _WIDE_PENALTY if predicts else 2 * _WIDE_PENALTY
        terms = pool_terms(
            [*self.axes, *(index.axis for index in indices)],
            penalties.tolist(),
            self._membership(hypothesis, grid, indices),
            self.data.n_rows,
            room=(self.data.n_rows - len(fit.terms)) // 3,
        )
        fitted = set(fit.terms)
        return indices, [term for term in terms if term not in fitted]

    @cached_property
    def _unrestricted_fit(self) -> Fit:
        n_rows, n_axes = self.sample.n_rows, len(self.axes)
        degree = max(1, min(round(n_rows ** (1 / 3) / 2.6), n_rows // (12 * n_axes)))
        everything = np.ones((1, n_axes), dtype=bool)
        return self._searcher.fit(self.sample_y, self.data.family, everything, degree)

    def _indices(self, factors: tuple[int, ...], own: list[int], used: list[int]) -> list[Index]:
        """The predictions, from the `own` columns, of the others that they predict best."""
        inside = np.isin(np.arange(len(self.axes)), own)[None]
        outside = [column for column in used if column not in own]
        if len(outside) > _MOST_INDEX_TARGETS:
            outside.sort(key=lambda column: -self.ranks.share_explained(column, own))
        found = []
        for column in outside[:_MOST_INDEX_TARGETS]:
            for atom in shapes(column, self.axes[column], 3 if self.axes[column].levels else 1):
                target, from_all, strength = self._predicted_from_all(atom)
                if strength > _PREDICTABLE / 2:
                    fit = self._searcher.without(from_all, target, inside)
                    found.append((self._strength(fit, target), fit))
        found.sort(key=lambda item: -item[0])
        return [
            Index.of(factors, fit, self.sample)
            for strength, fit in found[:_MOST_INDICES]
            if strength > _PREDICTABLE
        ]

    def _predicted_from_all(self, atom: Atom) -> tuple[np.ndarray, Fit, float]:
        if atom not in self._feature_fits:
            target = self.sample.evaluate([(atom,)])[0]
            others = np.arange(len(self.axes))[None] != atom.axis
            # A long search would memorise the feature, and leave nothing of it to test.
            most_added = 12 + len(target) // 250
            fit = self._searcher.fit(target, "gaussian", others, 1, most_added)
            self._feature_fits[atom] = target, fit, self._strength(fit, target)
        return self._feature_fits[atom]

    def _strength(self, fit: Fit, target: np.ndarray) -> float:
        """How many standard deviations more the fit explains than chance would."""
        fitted, n_terms = fit.link(self.sample), len(fit.terms) - 1
        noise = np.sum((target - fitted) ** 2) / max(len(target) - len(fit.terms), 1)
        explained = len(target) * fitted.var() / max(noise, 1e-12)
        by_chance = n_terms + _CHOSEN_BY_CHANCE * (len(fit.terms) - fit.n_fixed)
        return float((explained - by_chance) / np.sqrt(2 * n_terms))

    def _membership(
        self, hypothesis: Hypothesis, grid: Grid, indices: Sequence[Index]
    ) -> np.ndarray:
        """(component, axis). Held features may enter any component."""
        membership = np.zeros((len(hypothesis.components), len(self.axes) + len(indices)), bool)
        for row, component in zip(membership, hypothesis.components, strict=True):
            row[[*grid.held, *(c for factor in component for c in grid.columns[factor])]] = True
            row[len(self.axes) :] = [set(index.factors) <= set(component) for index in indices]
        return membership

    def _points(self, positions: np.ndarray, values: np.ndarray) -> Points:
        standardised = (values - self._means) / self._spreads
        return Points(np.ascontiguousarray(positions.T), np.ascontiguousarray(standardised.T))
