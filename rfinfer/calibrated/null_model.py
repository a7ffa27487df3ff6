"""Fit a null model, and learn a basis of its class."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..data import Dataset
from ..errors import DataError
from ..grid import Ranks
from . import dependence, noise
from .basis import Basis
from .centring import Fit, Searcher
from .families import refit_on_all_rows, regress
from .learning import Learner
from .menus import Menus
from .samples import Sample, Samples
from .terms import Atom, Index, Term, in_null, shapes
from .whitening import whitener

_MOST_PREDICTED = 4
_MOST_PREDICTED_LEVELS = 3
_INDEX_DEGREE = 3
_PREDICTABLE = 4.0  # times what an index's terms would explain by chance


class Prediction(NamedTuple):
    """The terms that predict a feature from others, and the predictions themselves."""

    terms: list[Term]
    indices: list[Index]


@dataclass(frozen=True)
class Null:
    """A fitted null. `basis` and `residuals` are at the learning sample, and weighted."""

    membership: np.ndarray
    fit: Fit
    basis: Basis
    residuals: np.ndarray
    indices: list[Index]


class NullModel:
    """Learns the response and each feature once, and narrows that to each null."""

    def __init__(self, data: Dataset, ranks: Ranks, evens_noise: bool = True):
        self.data, self.ranks = data, ranks
        self.samples = samples = Samples(data, ranks)
        self._searcher = Searcher(samples.centring.points, samples.axes)
        self._predictions: dict[tuple[int, bytes], Prediction] = {}
        self.reach: float | None = None

        n_rows, n_axes = len(samples.centring.rows), len(samples.axes)
        degree = max(1, min(round(n_rows ** (1 / 3) / 2.6), n_rows // (12 * n_axes)))
        self.start = self._searcher.fit(samples.centring.response, degree)
        if data.coordinates is not None:
            rows = samples.centring.rows
            blocks, self.reach = dependence.blocks(data, rows, self._residuals(samples.centring))
            samples.change_response(clusters=blocks)
            self.start = self._searcher.fit(samples.centring.response, degree)

        self.precisions = None
        if evens_noise:
            self.precisions = noise.precisions(
                samples, self._searcher, self._residuals(samples.centring)
            )
        if self.precisions is not None:
            samples.change_response(weights=samples.all.response.weights * self.precisions)
            self.start = self._searcher.resume(self.start, samples.centring.response)
        if data.coordinates is not None and self.reach:
            samples.whitener = whitener(
                data.coordinates, blocks, self.reach, self._residuals(samples.all)
            )
            samples.leverage_power = 1.0  # the jackknife's caution offsets what borders lose
        learning = samples.learning
        self.learner = Learner(
            learning.points, samples.axes, learning.response.clusters, data.n_rows
        )

    def fitted(self, membership: np.ndarray, predicted: Sequence[tuple[int, np.ndarray]]) -> Null:
        """The null whose components are the rows of `membership`.

        Its basis holds what predicts each `predicted` feature from the features beside it.
        """
        samples = self.samples
        fit = self._searcher.restrict(self.start, samples.centring.response, membership)
        if len(fit.terms) > 0.8 * self.data.n_rows:
            widest = max(self.data.features, key=lambda feature: feature.n_categories)
            merge = f", or merge the {widest.n_categories} categories of {widest.name!r}"
            raise DataError(
                f"Too few rows: the null model needs {len(fit.terms)} parameters, and there are "
                f"{self.data.n_rows} rows. Use fewer features{merge * (widest.n_categories > 2)}."
            )
        learned = in_null(self.unrestricted[0], membership)
        fit = self._refitted(fit, learned)
        points = samples.learning.points.scratch()
        root, residuals = samples.learning.response.working(fit.link(points))
        basis, indices = Basis(points, root, fit.terms), []
        for column, inside in predicted:
            prediction = self.prediction(column, inside)
            curves = [
                (Atom(index, "curve", d + 1),)
                for index in prediction.indices
                for d in range(_INDEX_DEGREE)
            ]
            basis.add(
                [*curves, *prediction.terms][: max(self.learner.largest_basis - len(basis), 0)]
            )
            indices += prediction.indices
        return Null(membership, fit, basis, residuals, indices)

    def prediction(self, column: int, inside: np.ndarray) -> Prediction:
        """What predicts a feature from those `inside`. It never sees the response's values."""
        key = column, inside.tobytes()
        if key not in self._predictions:
            self._predictions[key] = self._predict(column, inside)
        return self._predictions[key]

    @cached_property
    def unrestricted(self) -> tuple[list[Term], np.ndarray]:
        """The terms that the learner adds to the unrestricted fit, and the residuals then."""
        learning = self.samples.learning
        points = learning.points.scratch()
        root, residuals = learning.response.working(self.start.link(points))
        basis = Basis(points, root, self.start.terms)
        n_fitted = len(basis)
        self.learner.grow(basis, residuals, np.ones((1, len(self.samples.axes)), dtype=bool))
        return basis.terms[n_fitted:], basis.off(residuals)

    @cached_property
    def menus(self) -> Menus:
        return Menus.of(self.samples.learning.points, self.samples.axes)

    def describe(self, n_terms: int) -> dict[str, str]:
        """The settings that were chosen from the data, for a summary."""
        settings, clusters = {}, self.samples.all.response.clusters
        if self.reach is not None and clusters is not None:
            chosen = "chosen from the data" if self.data.reach is None else "as given"
            blocks = f"{clusters.max() + 1:,} blocks of neighbours"
            settings["Reach"] = f"{self.data.format_reach(self.reach)} ({chosen}), in {blocks}"
        evened = "" if self.precisions is None else "; noisier rows count for less"
        return {**settings, "Adjustment": f"{n_terms:,} fitted terms{evened}"}

    def doubts_about_order(self, lead: np.ndarray | int) -> list[str]:
        """A warning if the rows look like a series. `lead` is a tested shape, or a feature."""
        learning = self.samples.learning
        if learning.response.clusters is not None:
            return []
        if isinstance(lead, int):
            lead = self.menus.tested[lead].tables[0][self.menus.tested[lead].bins]
        order, y = self.data.source_rows[learning.rows], self.data.y[learning.rows]
        return [dependence.SERIES_WARNING] * dependence.looks_like_a_series(
            order, y, lead, self.unrestricted[1]
        )

    def _residuals(self, sample: Sample) -> np.ndarray:
        return sample.response.working(self.start.link(sample.points)).residuals

    def _refitted(self, fit: Fit, more: list[Term]) -> Fit:
        """On a link scale, projection is only one Newton step, so the fit must be close first."""
        samples, terms = self.samples, list(dict.fromkeys([*fit.terms, *more]))
        coefficients = fit.coefficients
        if len(terms) > len(fit.terms):
            functions = samples.learning.points.scratch().evaluate(terms)
            coefficients = regress(samples.learning.response, functions)[0]
        if self.data.family != "gaussian" and len(samples.centring.rows) < self.data.n_rows:
            coefficients = refit_on_all_rows(
                samples.all.response, samples.all.points, terms, coefficients
            )
        return Fit(terms, fit.n_fixed, coefficients)

    def most_predictable(
        self, membership: np.ndarray, used: Sequence[int]
    ) -> list[tuple[int, np.ndarray]]:
        """Pairs of a feature and a component that lacks it."""
        if len(membership) > _MOST_PREDICTED:
            return []
        pairs = [
            (c, inside) for inside in membership if inside.any() for c in used if not inside[c]
        ]
        if len(pairs) > _MOST_PREDICTED:
            pairs.sort(
                key=lambda p: -self.ranks.share_explained(p[0], np.flatnonzero(p[1]).tolist())
            )
        return sorted(pairs[:_MOST_PREDICTED], key=lambda pair: (pair[0], pair[1].tobytes()))

    def _predict(self, column: int, inside: np.ndarray) -> Prediction:
        axes, points = self.samples.axes, self.samples.learning.points.scratch()
        root = np.sqrt(self.samples.learning.response.weights)
        if axes[column].levels:
            targets = points.evaluate(
                [(a,) for a in shapes(column, axes[column], _MOST_PREDICTED_LEVELS)]
            )
        else:
            ranks, values = points.positions[column], points.values[column]
            values = np.clip(values, *np.quantile(values, [0.01, 0.99]))
            targets = (ranks / (ranks.std() or 1) + values / (values.std() or 1))[None]
        fixed = in_null(self.start.terms[: self.start.n_fixed], inside[None])
        lines = [term for term in fixed if not term or term[0].kind != "curve"]
        basis, indices = Basis(points, root, lines), []
        for target in targets * root:
            self.learner.grow(basis, target, inside[None], share=0.65)
        for target in targets * root:
            squares, left = (basis.vectors[1:] @ target) ** 2, basis.off(target)
            by_chance = len(squares) * (left @ left) / max(len(left) - len(basis), 1)
            if len(squares) > 1 and squares.sum() > _PREDICTABLE * by_chance + 1e-300:
                indices.append(Index.of(list(basis.terms), basis.coefficients(target), points))
        return Prediction(basis.terms[1:], indices)
