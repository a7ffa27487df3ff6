"""Steps in a curve: fit those that are clear, and widen intervals for the rest."""

import numpy as np

from ..calibrated.basis import Basis
from ..calibrated.centring import Fit
from ..calibrated.null_model import NullModel
from ..calibrated.selection import by_cluster
from ..calibrated.terms import Atom, Term, columns_of
from .question import Question, is_discrete
from .targets import Targets

_CLEAR = 10.0  # a squared z-score
_MOST_JUMPS = 8
_MOST_CUTS = 500
_APART = 0.06  # in ranks
_ROWS_BESIDE = 10
_LOCAL_SHARE = 0.1  # of the rows, whose residuals give the noise at a cut
_UNCLEAR_JUMPS = 1  # expected beforehand
_TEMPER = 0.5  # a cut's likelihood has heavier tails than its peak suggests
_NEARBY = 0.15  # in ranks: how far a fitted jump may move


def design_effect(vectors: np.ndarray, residuals: np.ndarray, clusters: np.ndarray | None) -> float:
    """How many times clusters multiply the variance along these vectors, or 1 if they lower it."""
    by_row = vectors * residuals
    return max(float(np.sum(by_cluster(by_row, clusters) ** 2) / (np.sum(by_row**2) or 1)), 1)


class Cuts:
    """Exact gains of a step at every value of one feature, by cumulative sums."""

    def __init__(self, basis: Basis, column: int):
        self.basis, self.column = basis, column
        self.order = basis.points.positions[column].argsort(kind="stable")
        ascending = basis.points.positions[column, self.order]
        places = np.flatnonzero(np.diff(ascending) > 0)
        self.places = places[(places >= _ROWS_BESIDE) & (places < len(ascending) - _ROWS_BESIDE)]
        self.cuts = (ascending[self.places] + ascending[self.places + 1]) / 2
        # What the basis leaves of each step's sum of squares.
        self.free = self.below(basis.root) - sum(self.below(v) ** 2 for v in basis.vectors)
        self.least = 1e-6 * basis.root @ basis.root

    def below(self, values: np.ndarray) -> np.ndarray:
        """The product of weighted `values` with the indicator of the rows below each cut."""
        return (values * self.basis.root)[..., self.order].cumsum(axis=-1)[..., self.places]

    def noise(self, residuals: np.ndarray, spare: float) -> np.ndarray:
        """The residuals' variance near each cut, on `spare` degrees of freedom."""
        from scipy.ndimage import uniform_filter1d

        window = max(int(_LOCAL_SHARE * len(residuals)), 100)
        local = uniform_filter1d(residuals[self.order] ** 2, window)[self.places]
        return np.maximum(local, 1e-20) * len(residuals) / spare

    def clear(
        self, vectors: np.ndarray, residuals: np.ndarray, spare: float
    ) -> tuple[list[Term], float]:
        """The clear jumps beside `vectors`, and the squares that they explain beyond chance."""
        free = self.free - np.sum(self.below(vectors) ** 2, axis=0)
        jumps: list[Term] = []
        gain = 0.0
        while len(jumps) < _MOST_JUMPS and len(free):
            gains = self.below(residuals) ** 2 / np.maximum(free, self.least)
            gains -= _CLEAR * self.noise(residuals, spare)
            for (jump,) in jumps:  # two jumps close together are a spike, which is mostly noise
                gains[np.abs(self.cuts - jump.value) < _APART] = 0
            if gains.max() <= 0:
                break
            jumps.append((Atom(self.column, "below", float(self.cuts[gains.argmax()])),))
            step = self.basis.off(self.basis.weighted(jumps[-1:])[0])
            step -= (vectors @ step) @ vectors
            step /= np.linalg.norm(step)
            vectors, residuals = np.vstack([vectors, step]), residuals - (step @ residuals) * step
            free, gain = free - self.below(step) ** 2, gain + gains.max()
        return jumps, gain


def doubt(model: NullModel, fit: Fit, question: Question, targets: Targets) -> np.ndarray:
    """Each estimate's expected squared change, were a jump moved or one more added."""
    if question.values is None or is_discrete(model.data, question.column):
        return np.zeros(len(targets.values))
    steps = _Steps(model, fit, question, targets, None)
    # A missed jump is taken to be normal, about as large as the noise, and anywhere.
    kept = 1 / (1 + steps.variances / steps.typical_square)
    evidence = np.sqrt(1 - kept) * np.exp(np.minimum(kept * steps.scores / 2, 50))
    odds = _UNCLEAR_JUMPS * evidence / max(len(evidence), 1)
    total = (steps.changes * kept) ** 2 @ odds / (1 + odds.sum())

    for term in fit.terms:
        if len(term) == 1 and term[0][:2] == (question.column, "below"):
            steps = _Steps(model, fit, question, targets, term)
            distances = np.abs(steps.cuts - term[0].value)
            logs = np.where(distances < _NEARBY, _TEMPER * steps.scores / 2, 0)
            chances = np.exp(logs - logs.max())
            moves = steps.changes - steps.changes[:, [distances.argmin()]]
            total += moves**2 @ chances / chances.sum()
    return total


class _Steps:
    """What a step at each cut would do, when added to the fit, or put in place of one term."""

    def __init__(
        self,
        model: NullModel,
        fit: Fit,
        question: Question,
        targets: Targets,
        replaced: Term | None,
    ):
        learning, column = model.samples.learning, question.column
        link = fit.link(learning.points)
        root, residuals = learning.response.working(link)
        basis = Basis(learning.points.scratch(), root, [t for t in fit.terms if t != replaced])
        residuals, spare = basis.off(residuals + root * link), max(len(root) - len(basis), 1)

        cuts = Cuts(basis, column)
        some = np.arange(len(cuts.cuts))[:: len(cuts.cuts) // _MOST_CUTS + 1]
        if replaced is not None:
            some = np.abs(cuts.cuts - replaced[0].value).argsort()[:_MOST_CUTS]
        free = np.maximum(cuts.free, cuts.least)[some]
        sizes = cuts.below(residuals)[some] / free
        own = [column in columns_of(term) for term in basis.terms]
        inflation = design_effect(basis.vectors[own], residuals, learning.response.clusters)
        self.cuts, self.variances = (
            cuts.cuts[some],
            cuts.noise(residuals, spare / inflation)[some] / free,
        )
        self.scores = sizes**2 / self.variances
        self.typical_square = residuals @ residuals / spare / np.mean(root**2) + 1e-20

        is_below = model.ranks.locate(column, question.points[:, :1]) <= self.cuts
        if question.reference is None:  # the constant's gradient turns a link into a mean
            direct = is_below * targets.gradients[:, :1]
        else:
            base = model.ranks.locate(column, np.array([question.reference]))
            direct = 1.0 * is_below - (base <= self.cuts)
        gradients = targets.gradients[:, [fit.terms.index(term) for term in basis.terms]]
        absorbed = gradients @ basis.recipe.T
        self.changes = sizes * (
            direct - absorbed @ np.array([cuts.below(v)[some] for v in basis.vectors])
        )
