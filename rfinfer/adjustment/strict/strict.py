"""What the learner is pointed at: the response, each tested feature, and any departure."""

from collections.abc import Sequence

import numpy as np

from ..fit import Adjustment, Fit
from ..samples import Samples
from ..terms import Atom, Index, Term, shapes
from .basis import Basis
from .learner import Learner

_SHRINKAGE = 10.0  # rows' worth, for a term of a target that is all noise
_MOST_TARGETS = 3  # of a response with several links, or a feature with several levels
_ROWS_PER_BOOSTED, _MOST_BOOSTED = 50, 210
_INDEX_DEGREE = 3
_PREDICTABLE = 4.0  # times what an index's terms would explain by chance


class Strict:
    """Learns the response and each feature once, and narrows that to each null."""

    def __init__(self, samples: Samples, start: Fit):
        learning = samples.learning
        self.samples, self._start = samples, start.adjustment
        self._learner = Learner(
            learning.points, samples.axes, learning.units.clusters, samples.ranks.n_rows,
            learning.response.n_links,
        )  # fmt: skip
        self._predictions: dict[tuple[int, bytes], Adjustment] = {}
        everything = np.ones((1, len(samples.axes)), dtype=bool)
        basis = _basis_of(start)
        learned = self._learned(basis, start.working.residuals, start.targets, everything)
        self.unrestricted = start.adjustment.joined(learned)

    def within(
        self, membership: np.ndarray, predicted: Sequence[tuple[int, np.ndarray]], whole: bool
    ) -> Adjustment:
        """The null's share of the response's terms, and curves in each feature's prediction.

        With `whole`, the terms of those predictions too: one fitted column brings its own error.
        """
        adjustment = self.unrestricted.narrowed(membership)
        for column, inside in predicted:
            prediction = self._prediction(column, inside)
            curves: list[Term] = [
                (Atom(index, "curve", degree + 1),)
                for index in prediction.indices
                for degree in range(_INDEX_DEGREE)
            ]
            room = max(self._learner.largest_basis - len(adjustment), 0) * whole
            terms = dict.fromkeys(curves, _CURVES) | dict(list(prediction.shrinkage.items())[:room])
            adjustment = adjustment.joined(terms, prediction.indices)
        return adjustment

    def enlarged(self, fit: Fit, membership: np.ndarray, shapes: np.ndarray) -> Adjustment:
        """With what predicts these weighted shapes, and then the residuals."""
        basis, indices = _basis_of(fit), fit.adjustment.indices
        learned = self._learned(basis, shapes, shapes, membership, indices, self._units(membership))
        learned |= self._learned(basis, fit.working.residuals, fit.targets, membership, indices)
        return fit.adjustment.joined(learned)

    def _learned(
        self,
        basis: Basis,
        targets: np.ndarray,
        wholes: np.ndarray,
        membership: np.ndarray,
        indices: Sequence[Index] = (),
        units: np.ndarray | None = None,
    ) -> dict[Term, float]:
        """Grow the basis. The new terms are shrunk by the share of `wholes` that stays unexplained."""
        first, targets, wholes = len(basis), targets[:_MOST_TARGETS], wholes[:_MOST_TARGETS]
        for target in targets:
            self._learner.grow(basis, target, membership, indices, units)
        if len(basis) == first:
            return {}
        total = np.sum(wholes**2) - np.sum((wholes @ basis.root) ** 2) / (basis.root @ basis.root)
        unexplained = min(np.sum(basis.off(targets) ** 2) / max(total, 1e-300), 1)
        return dict.fromkeys(basis.terms[first:], _SHRINKAGE * float(unexplained))

    def _prediction(self, column: int, inside: np.ndarray) -> Adjustment:
        """What predicts a feature from those `inside`, with rows weighted as in the test."""
        key = column, inside.tobytes()
        if key not in self._predictions:
            self._predictions[key] = self._predict(column, inside[None])
        return self._predictions[key]

    def _predict(self, column: int, membership: np.ndarray) -> Adjustment:
        axis, learning = self.samples.axes[column], self.samples.learning
        points, root = learning.points.scratch(), np.sqrt(learning.response.weights)
        if axis.levels:
            targets = points.evaluate([(atom,) for atom in shapes(column, axis, _MOST_TARGETS)])
        else:
            ranks, values = points.positions[column], points.values[column]
            values = np.clip(values, *np.quantile(values, [0.01, 0.99]))
            targets = (ranks / (ranks.std() or 1) + values / (values.std() or 1))[None]
        targets = (targets - targets.mean(axis=1, keepdims=True)) * root
        start = self._start.narrowed(membership)
        lines = [term for term in start.terms if not term or term[0].kind != "curve"]
        basis, units = Basis(points, root, lines), self._units(membership, [column])
        learned = self._learned(basis, targets, targets, membership, (), units)
        prediction, indices = Adjustment(dict.fromkeys(lines, 0.0) | learned), []
        for target in targets:
            slopes, explained = basis.shrunk_fit(target, list(prediction.shrinkage.values()))
            left = max(target @ target - explained, 0) / max(len(root) - len(basis), 1)
            if len(basis) > 2 and explained > _PREDICTABLE * len(basis) * left:
                indices.append(Index.of(basis.terms, slopes, points))
                learning.points.evaluate([(Atom(indices[-1], "curve", 1),)])  # to keep it
        return Adjustment(prediction.shrinkage, indices)

    def _units(self, membership: np.ndarray, columns: Sequence[int] = ()) -> np.ndarray | None:
        """Replicated settings, within which the tested features never change.

        They are one observation of those features, or each could be predicted by rote.
        """
        positions, is_held = self.samples.learning.points.positions, membership.any(axis=0)
        tested = positions[list(columns) or ~membership.all(axis=0)]
        for column in np.flatnonzero(is_held).tolist():
            if self.samples.axes[column].codes and column not in columns:
                _, first, cell = np.unique(positions[column], return_index=True, return_inverse=True)
                if (tested == tested[:, first[cell]]).all():
                    return cell
        return None


def _basis_of(fit: Fit) -> Basis:
    return Basis(fit.points, fit.working.root, fit.terms, fit.gram)


_CURVES = 0.0
