"""Fit a null model, and learn a basis of its class."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..data import Dataset
from ..errors import DataError
from ..grid import Ranks
from . import dependence, noise
from .basis import Basis
from .centring import Fit, Regression, Searcher
from .families import refit_on_all_rows
from .learning import Learner
from .menus import Menus
from .narrowing import Narrower
from .samples import Sample, Samples
from .terms import Atom, Index, Term, in_null, shapes
from .whitening import whitener

_MOST_PREDICTED = 4
_MOST_PREDICTED_LEVELS = 3
_INDEX_DEGREE = 3
_PARTNER_LEVELS = 10
_MANY_ROWS = 2_500
_BOOSTED_BY_ROWS = (_MANY_ROWS, 9_500), (0, 210)
_PREDICTABLE = 4.0  # times what an index's terms would explain by chance


class Prediction(NamedTuple):
    """The terms that predict a feature from others, and the predictions themselves."""

    terms: list[Term]
    indices: list[Index]


class Unrestricted(NamedTuple):
    """What the learner adds to the unrestricted fit, and the residuals then."""

    clear: list[Term]
    faint: list[Term]  # from boosting
    residuals: np.ndarray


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

    def __init__(self, data: Dataset, ranks: Ranks, for_effects: bool = False):
        self.data, self.ranks, self._for_effects = data, ranks, for_effects
        self.samples = samples = Samples(data, ranks)
        self._searcher = Searcher(samples.centring.points, samples.axes)
        self._predictions: dict[tuple[int, bytes], Prediction] = {}
        self._n_boosted = int(np.interp(data.n_rows, *_BOOSTED_BY_ROWS))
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
        if not for_effects:  # these weights would change which average of an effect is estimated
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
        fixed, chosen = self._narrower.within(membership)
        if len(fixed) + len(chosen) > 0.8 * self.data.n_rows:
            widest = max(self.data.features, key=lambda feature: feature.n_categories)
            merge = f", or merge the {widest.n_categories} categories of {widest.name!r}"
            raise DataError(
                f"Too few rows: the null model needs {len(fixed) + len(chosen)} parameters, and "
                f"there are {self.data.n_rows} rows. "
                f"Use fewer features{merge * (widest.n_categories > 2)}."
            )
        clear, faint, _ = self.unrestricted
        # Many faint nodes are noise, which an effect would show as jumps.
        learned = in_null(clear if self._for_effects else clear + faint, membership)
        fit, basis, residuals = self._for_learning(
            self._searcher.grown(self.samples.centring.response, fixed, chosen, membership, learned)
        )
        indices = []
        for column, inside in predicted:
            prediction = self.prediction(column, inside)
            indices += prediction.indices
            curves: list[Term] = [
                (Atom(index, "curve", d + 1),)
                for index in prediction.indices
                for d in range(_INDEX_DEGREE)
            ]
            is_own_effect = self._for_effects or not membership[:, column].any()
            if is_own_effect or self.data.n_rows <= _MANY_ROWS:
                room = max(self.learner.largest_basis + self._n_boosted - len(basis), 0)
                basis.add(curves + prediction.terms[:room])
            else:  # cheaper than all those terms, but they absorb more of a real interaction
                partners = [a for c, _ in predicted if inside[c] for a in self._simplest(c)]
                basis.add(curves + [(atom, *curve) for atom in partners for curve in curves])
        return Null(membership, fit, basis, residuals, indices)

    def prediction(self, column: int, inside: np.ndarray) -> Prediction:
        """What predicts a feature from those `inside`. It never sees the response's values."""
        key = column, inside.tobytes()
        if key not in self._predictions:
            self._predictions[key] = self._predict(column, inside)
        return self._predictions[key]

    @cached_property
    def unrestricted(self) -> Unrestricted:
        learning = self.samples.learning
        points = learning.points.scratch()
        root, residuals = learning.response.working(self.start.link(points))
        basis = Basis(points, root, self.start.terms)
        n_fitted = len(basis)
        everything = np.ones((1, len(self.samples.axes)), dtype=bool)
        self.learner.grow(basis, residuals, everything)
        n_clear = len(basis)
        self.learner.boost(basis, residuals, everything, self._n_boosted)
        return Unrestricted(
            basis.terms[n_fitted:n_clear], basis.terms[n_clear:], basis.off(residuals)
        )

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
            order, y, lead, self.unrestricted.residuals
        )

    def _simplest(self, column: int) -> list[Atom]:
        axis = self.samples.axes[column]
        return shapes(column, axis, _PARTNER_LEVELS if axis.levels else _INDEX_DEGREE)

    def _residuals(self, sample: Sample) -> np.ndarray:
        return sample.response.working(self.start.link(sample.points)).residuals

    @cached_property
    def _narrower(self) -> Narrower:
        centring = self.samples.centring
        return Narrower(self.start, centring.points, centring.response, self._searcher.threshold)

    def _for_learning(self, regression: Regression) -> tuple[Fit, Basis, np.ndarray]:
        """Carry a fit from the centring sample to the learning sample, if they differ."""
        learning, everything, fit = self.samples.learning, self.samples.all, regression.fit()
        if len(self.samples.centring.rows) == len(everything.rows):
            return fit, regression.basis, regression.residuals
        # On a link scale, projection is only one Newton step, so the fit must be close first.
        if self.data.family != "gaussian":
            coefficients = refit_on_all_rows(
                everything.response, everything.points, fit.terms, fit.coefficients
            )
            fit = replace(fit, coefficients=coefficients)
        points = learning.points.scratch()
        root, residuals = learning.response.working(fit.link(points))
        return fit, Basis(points, root, fit.terms), residuals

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
