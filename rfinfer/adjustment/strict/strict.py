"""What the learner is pointed at: the response, each tested feature, and any departure."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...families import Gaussian
from ...parallel import Runner
from ..fit import Adjustment, Fit
from ..samples import Samples
from ..terms import Atom, Index, Term, shapes
from .basis import Basis
from .codes import with_codes_shrunk
from .learner import Learner

_SHRINKAGE = 20.0  # rows' worth, for a term of a target that is all noise
_BOOSTED_SHRINKAGE = 6.0
_MOST_TARGETS = 3  # of a response with several links, or a feature with several levels
_LEAST_DEGREE, _MOST_DEGREE, _PARTNER_LEVELS = 3, 9, 10
_CLOSELY = 0.8  # the share of a curve in a feature that the same curve in its index explains
_PREDICTABLE = 4.0  # times what an index's terms would explain by chance


class Strict:
    """Learns the response and each feature once, and narrows that to each null."""

    def __init__(self, samples: Samples, start: Adjustment, smooth: Fit):
        learning = samples.learning
        self.samples, self._start = samples, start
        self._learner = Learner(
            learning.points, samples.axes, learning.sampling.clusters, samples.ranks.n_rows,
            learning.response.n_links,
        )  # fmt: skip
        self._predictions: dict[tuple[int, bytes], Adjustment] = {}
        everything = np.ones((1, len(samples.axes)), dtype=bool)
        targets = smooth.working.residuals, smooth.targets
        learned = self._learned(Basis(smooth), *targets, everything)
        learned = with_codes_shrunk(learned, samples.axes, smooth, smooth.working.residuals)
        self.unrestricted = smooth.adjustment.joined(learned)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_lines"}

    def within(
        self, membership: np.ndarray, predicted: Sequence[tuple[int, np.ndarray]], whole: bool
    ) -> Adjustment:
        """The null's share of the response's terms, and curves in each feature's prediction.

        With `whole`, the terms of those predictions too: one fitted column brings its own error.
        Curves are also multiplied by the other tested features, since that imitates an interaction.
        """
        adjustment = self.unrestricted.narrowed(membership)
        for column, inside in predicted:
            prediction = self._prediction(column, inside)
            partners = sorted({other for other, _ in predicted if inside[other]})
            terms = [term for index in prediction.indices for term in self._curves(index, partners)]
            curves = dict.fromkeys(terms, max(prediction.shrinkage.values()))
            own = prediction.shrinkage if whole else {}
            adjustment = adjustment.joined(curves | own, prediction.indices, prediction.is_rough)
        return adjustment

    def enlarged(
        self, fit: Fit, membership: np.ndarray, shapes: np.ndarray, residuals: np.ndarray
    ) -> Adjustment:
        """With what predicts these weighted shapes, and then these residuals."""
        basis, indices = Basis(fit), fit.adjustment.indices
        learned = self._learned(basis, shapes, shapes, membership, indices)
        rest = self._learned(basis, residuals, fit.targets, membership, indices)
        targets = residuals if residuals.any() else shapes
        terms = with_codes_shrunk(learned | rest, self.samples.axes, fit, targets)
        return fit.adjustment.joined(terms, is_rough=bool(learned))

    def boosted(
        self, fit: Fit, membership: np.ndarray, targets: np.ndarray, bar: float
    ) -> Adjustment:
        """With tree nodes that faintly predict these weighted targets."""
        basis = Basis(fit)
        for target in targets:
            self._learner.boost(basis, target, membership, bar)
        return fit.adjustment.joined(
            dict.fromkeys(basis.terms[len(fit.terms) :], _BOOSTED_SHRINKAGE)
        )

    def _curves(self, index: Index, partners: Sequence[int]) -> list[Term]:
        """The index's curves, and their smoothest products with each partner's."""
        most = index.degree
        factors: list[tuple[Term, int]] = [((), 0)]
        for column in partners:
            axis = self.samples.axes[column]
            atoms = shapes(column, axis, _PARTNER_LEVELS if axis.levels else most)
            factors += [((atom,), 1 if axis.levels else atom.value) for atom in atoms]
        return [
            (*factor, Atom(index, "curve", degree))
            for degree in range(1, most + 1)
            for factor, own in factors
            if degree + own <= most + _LEAST_DEGREE
        ]

    def _learned(
        self,
        basis: Basis,
        targets: np.ndarray,
        wholes: np.ndarray,
        membership: np.ndarray,
        indices: Sequence[Index] = (),
    ) -> dict[Term, float]:
        """Grow the basis. New terms are shrunk by the share of `wholes` left unexplained."""
        first, targets, wholes = len(basis.terms), targets[:_MOST_TARGETS], wholes[:_MOST_TARGETS]
        for target in targets:
            self._learner.grow(basis, target, membership, indices)
        if len(basis.terms) == first:
            return {}
        total = np.sum(wholes**2) - np.sum((wholes @ basis.root) ** 2) / (basis.root @ basis.root)
        unexplained = min(np.sum(basis.off(targets) ** 2) / max(total, 1e-300), 1)
        return dict.fromkeys(basis.terms[first:], _SHRINKAGE * float(unexplained))

    def predict_each(self, columns: Sequence[int], runner: Runner) -> None:
        """From all the others. Workers share the features out, or each would learn them all."""
        others = ~np.eye(len(self.samples.axes), dtype=bool)
        keys = [(column, others[column].tobytes()) for column in columns if others.any()]
        if keys := [key for key in keys if key not in self._predictions]:
            learned = runner.map(self._predict, keys, "Learning", holds_gil=True)
            self._predictions |= dict(zip(keys, learned, strict=True))

    def _prediction(self, column: int, inside: np.ndarray) -> Adjustment:
        """What predicts a feature from those `inside`, with rows weighted as in the test."""
        key = column, inside.tobytes()
        if key not in self._predictions:
            self._predictions[key] = self._predict(key)
        indices = self._predictions[key].indices
        self.samples.learning.points.evaluate([(Atom(own, "curve", 1),) for own in indices])  # kept
        return self._predictions[key]

    @cached_property
    def _lines(self) -> Fit:
        """Lines and indicators, from which every prediction starts. Its response is zero."""
        learning = self.samples.learning
        zeros = np.zeros(len(learning.rows))
        sample = replace(
            learning, response=Gaussian(zeros, learning.response.weights, zeros, zeros + 1)
        )
        lines = [term for term in self._start.terms if not term or term[0].kind != "curve"]
        return Fit(sample, Adjustment(dict.fromkeys(lines, 0.0)))

    def _predict(self, key: tuple[int, bytes]) -> Adjustment:
        column, membership = key[0], np.frombuffer(key[1], bool)[None]
        axis, learning = self.samples.axes[column], self.samples.learning
        points, root = learning.points.scratch(), np.sqrt(learning.response.weights)
        if axis.levels:
            targets = points.evaluate([(atom,) for atom in shapes(column, axis, _MOST_TARGETS)])
        else:
            ranks, values = points.positions[column], points.values[column]
            values = np.clip(values, *np.quantile(values, [0.01, 0.99]))
            targets = (ranks / (ranks.std() or 1) + values / (values.std() or 1))[None]
        plain, lines = self._lines.adjustment.narrowed(membership), self._lines
        targets = targets - targets.mean(axis=1, keepdims=True)
        fit = Fit(lines.sample, plain, lines)
        weighted = fit.within(targets * root)
        if learned := self._learned(Basis(fit), weighted, weighted, membership):
            fit = Fit(fit.sample, plain.joined(learned), fit)
        indices = []
        for target in weighted:
            left = np.sum(fit.off(target) ** 2)
            by_chance = fit.df * left / max(len(root) - fit.df, 1)
            if len(fit.terms) > 2 and target @ target - left > _PREDICTABLE * by_chance:
                index = Index.of(fit.terms, fit.slopes(target), fit.points)
                is_flat = any(self.samples.axes[c].names_clusters for c in index.columns)
                degree = 1 if is_flat else _degree(left / (target @ target), len(root))
                indices.append(replace(index, degree=degree))
        return Adjustment(fit.adjustment.shrinkage, indices, is_rough=bool(learned))


def _degree(unexplained: float, n_rows: int) -> int:
    """A close prediction imitates fine curves too, and many rows show whatever is missed."""
    imitated = np.log(_CLOSELY) / np.log1p(-np.clip(unexplained, 1e-9, 0.5))
    return int(np.clip(min(imitated, n_rows**0.5 / 10), _LEAST_DEGREE, _MOST_DEGREE))
