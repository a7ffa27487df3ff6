"""Step 1, centring: fit the null model, so that its effects leave the response.

The fit grows like a tree, by greedy splits, but a split may multiply a term by a
curve as well as by a step. It uses no random numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .families import regress, working
from .terms import Atom, Axis, Points, Term, components_holding, in_null, product, shapes

_SIGNIFICANT = 11.0  # a squared z-score; a false term costs little, and a missed one can bias
_ROBUST_SHARE = 7 / 11  # of that score, needed again under a sandwich variance
_MOST_ROUNDS = 15
_MOST_ADDED_TERMS = 200
_HIGHEST_ORDER = 4
_HIGHEST_DEGREE = 30
_SMOOTH_PROPOSALS = 24
_STEP_PROPOSALS = 10
_RECENT_PARENTS = 12
_FEWEST_ROWS_PER_SIDE = 5
_EXACT_FIT = 1e-16  # residual variance, for a response of unit variance


@dataclass(frozen=True)
class Fit:
    """A regression on `terms`. Those after the first `n_fixed` were chosen by the data."""

    terms: list[Term]
    n_fixed: int
    coefficients: np.ndarray

    def link(self, points: Points) -> np.ndarray:
        return self.coefficients @ points.evaluate(self.terms)


class Searcher:
    """Fits responses at fixed points, choosing terms within a null class."""

    def __init__(self, points: Points, axes: Sequence[Axis], clusters: np.ndarray | None):
        self.points, self.axes, self.clusters = points, axes, clusters
        # More features offer more candidates, and so more chance winners.
        self.threshold = _SIGNIFICANT + 3 * max(np.log(len(axes) / 3), 0)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Searcher, (self.points, self.axes, self.clusters)  # without the cached candidates

    def fit(
        self,
        y: np.ndarray,
        family: str,
        membership: np.ndarray,
        degree: int,
        most_added: int = _MOST_ADDED_TERMS,
    ) -> Fit:
        """Start from additive curves of the given degree, and add what the data demand."""
        fixed: list[Term] = [()]
        for index in np.flatnonzero(membership.any(axis=0)).tolist():
            axis = self.axes[index]
            atoms = shapes(index, axis, len(axis.levels) or degree)
            if not axis.levels:
                atoms[:1] = [Atom(index, "power", 1)]
            fixed += [(atom,) for atom in atoms]
        return self._grow(fixed, len(fixed), most_added, y, family, membership)

    def restrict(self, fit: Fit, y: np.ndarray, family: str, membership: np.ndarray) -> Fit:
        """Carry a fit over to a smaller class, so that many hypotheses share one search.

        Terms chosen after one outside the class were chosen to suit it. Keeping them
        would tie the residuals to the tested features, so the search resumes from there.
        """
        allowed = components_holding(fit.terms, membership).any(axis=1)
        if allowed.all():
            return fit
        fixed = in_null(fit.terms[: fit.n_fixed], membership)
        chosen = fit.terms[fit.n_fixed : allowed.argmin()]
        return self._grow(fixed + chosen, len(fixed), _MOST_ADDED_TERMS, y, family, membership)

    def without(self, fit: Fit, y: np.ndarray, membership: np.ndarray) -> Fit:
        """Refit by least squares with only the terms in the class, and search no further."""
        terms = in_null(fit.terms, membership)
        n_fixed = len(in_null(fit.terms[: fit.n_fixed], membership))
        return Fit(terms, n_fixed, regress("gaussian", self.points.evaluate(terms), y)[0])

    def _grow(
        self,
        terms: list[Term],
        n_fixed: int,
        most_added: int,
        y: np.ndarray,
        family: str,
        membership: np.ndarray,
    ) -> Fit:
        most = n_fixed + min(most_added, (len(y) - n_fixed) // 4)
        for rounds_left in range(_MOST_ROUNDS, -1, -1):
            functions = self.points.evaluate(terms)
            coefficients, basis = regress(family, functions, y)
            root, residuals = working(family, y, coefficients @ functions)
            if not rounds_left or len(terms) >= most or np.mean(residuals**2) < _EXACT_FIT:
                break
            proposals = self._propose(terms[n_fixed:], root, residuals, membership)
            proposals = [term for term in dict.fromkeys(proposals) if term not in terms]
            candidates = self.points.evaluate(proposals) * root
            accepted = self._accept(candidates, basis, residuals)[: most - len(terms)]
            if not accepted:
                break
            terms = terms + [proposals[index] for index in accepted]
        return Fit(terms, n_fixed, coefficients)

    def _propose(
        self, chosen: list[Term], root: np.ndarray, residuals: np.ndarray, membership: np.ndarray
    ) -> list[Term]:
        """A shortlist by cheap scores, which ignore overlap with the terms in the fit."""
        recent = [part for term in chosen for part in (*((atom,) for atom in term), term)]
        recent = list(dict.fromkeys(recent[::-1]))
        lone, lone_values, lone_squares = self._lone_terms
        score = (lone_values @ (root * residuals)) ** 2 / (lone_squares @ root**2 + 1e-300)
        score *= membership[:, [term[0].axis for term in lone]].any(axis=0)
        proposals = [lone[index] for index in _best(score, _SMOOTH_PROPOSALS // 2)]
        # These overlap terms of the fit so much that the cheap score would miss them.
        proposals += in_null(self._near_duplicates, membership) + list(map(_in_values, chosen))
        proposals += self._smooth_products(recent, root, residuals, membership)
        return proposals + self._steps([(), *recent[:_RECENT_PARENTS]], root, residuals, membership)

    def _smooth_products(
        self, recent: list[Term], root: np.ndarray, residuals: np.ndarray, membership: np.ndarray
    ) -> list[Term]:
        atoms, values, squares = self._factors
        simple = [(atom,) for atom in atoms if self._is_simple(atom)]
        parents = list(dict.fromkeys(simple + recent[: 3 * _RECENT_PARENTS]))
        weights = self.points.evaluate(parents) * root
        score = ((weights * residuals) @ values.T) ** 2 / (weights**2 @ squares.T + 1e-300)
        score *= _may_multiply(parents, membership)[:, [atom.axis for atom in atoms]]
        best = zip(*np.unravel_index(_best(score, 2 * _SMOOTH_PROPOSALS), score.shape), strict=True)
        terms = dict.fromkeys(product(parents[parent], atoms[atom]) for parent, atom in best)
        return list(terms)[:_SMOOTH_PROPOSALS]

    def _steps(
        self, parents: list[Term], root: np.ndarray, residuals: np.ndarray, membership: np.ndarray
    ) -> list[Term]:
        weights = self.points.evaluate(parents) * root
        masses, pulls = weights**2, weights * residuals
        allowed = _may_multiply(parents, membership)
        terms, scores = [], []
        for axis, (order, cuts, places) in self._cuts.items():
            if not len(rows := np.flatnonzero(allowed[:, axis])):
                continue
            mass = masses[rows].take(order, axis=1).cumsum(axis=1)
            pull = pulls[rows].take(order, axis=1).cumsum(axis=1)
            total = mass[:, -1:] + 1e-300
            share = mass.take(places, axis=1) / total
            score = (pull.take(places, axis=1) - share * pull[:, -1:]) ** 2
            score /= (share * (1 - share) + 1e-3) * total
            for row, place in zip(rows, score.argmax(axis=1), strict=True):
                terms.append(product(parents[row], Atom(axis, "step", float(cuts[place]))))
            scores.append(score.max(axis=1))
        return [terms[i] for i in _best(np.concatenate(scores or [[]]), _STEP_PROPOSALS)]

    def _accept(
        self, candidates: np.ndarray, basis: np.ndarray, residuals: np.ndarray
    ) -> list[int]:
        """Forward selection among the candidates, by their exact gains."""
        smallest = 1e-6 * np.einsum("ij,ij->i", candidates, candidates) + 1e-300
        candidates = candidates - (candidates @ basis.T) @ basis
        residuals = residuals - (basis @ residuals) @ basis
        gram, pulls = candidates @ candidates.T, candidates @ residuals
        accepted: list[int] = []
        units, first_gain = np.empty((0, len(residuals))), 0.0
        for _ in range(len(candidates)):
            norms = np.diag(gram)
            gains = np.where(norms > smallest, pulls**2 / np.maximum(norms, smallest), 0)
            if not gains.any():
                break
            best = int(_best(gains, 1)[0])
            variance = residuals @ residuals / max(len(residuals) - len(basis) - len(accepted), 1)
            # Small gains wait for the next round, whose proposals see the improved fit.
            if gains[best] <= max(self.threshold * max(variance, _EXACT_FIT), 0.02 * first_gain):
                break
            smallest[best] = np.inf
            unit = (candidates[best] - (units @ candidates[best]) @ units) / np.sqrt(norms[best])
            remainder = residuals - (unit @ residuals) * unit
            noise = unit * remainder
            noise = noise if self.clusters is None else np.bincount(self.clusters, noise)
            if gains[best] > _ROBUST_SHARE * self.threshold * (noise @ noise):
                accepted.append(best)
                units, residuals = np.vstack([units, unit]), remainder
                first_gain = first_gain or gains[best]
                overlap = gram[best] / norms[best]
                gram, pulls = gram - np.outer(overlap, gram[best]), pulls - overlap * pulls[best]
        return accepted

    def _is_simple(self, atom: Atom) -> bool:
        if atom.kind == "level":
            return atom.value in self.axes[atom.axis].levels[:6]
        return atom.value <= 2

    @cached_property
    def _near_duplicates(self) -> list[Term]:
        return [
            (Atom(index, kind, value),)
            for index, axis in enumerate(self.axes)
            for kind, value in (("curve", 1), ("power", 2), ("power", 3))
            if not axis.levels and axis.n_distinct > 3
        ]

    @cached_property
    def _lone_terms(self) -> tuple[list[Term], np.ndarray, np.ndarray]:
        degree = min(_HIGHEST_DEGREE, max(3, self.points.n_rows // 10), 600 // len(self.axes))
        terms: list[Term] = [
            (atom,) for index, axis in enumerate(self.axes) for atom in shapes(index, axis, degree)
        ]
        values = self.points.evaluate(terms)
        return terms, values, values**2

    @cached_property
    def _factors(self) -> tuple[list[Atom], np.ndarray, np.ndarray]:
        atoms, degree = [], 6 if len(self.axes) <= 6 else 3
        for index, axis in enumerate(self.axes):
            atoms += shapes(index, axis, 200 if axis.levels else degree)
            atoms += [] if axis.levels or axis.n_distinct < 3 else [Atom(index, "power", 1)]
        values = self.points.evaluate([(atom,) for atom in atoms])
        return atoms, values, values**2

    @cached_property
    def _cuts(self) -> dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each ordered axis: its sort order, its cuts, and the last place below each."""
        cuts, margin = {}, _FEWEST_ROWS_PER_SIDE
        for index, (axis, position) in enumerate(
            zip(self.axes, self.points.positions, strict=True)
        ):
            order = position.argsort(kind="stable")
            ascending = position[order]
            places = np.flatnonzero(np.diff(ascending) > 0)
            places = places[(places >= margin - 1) & (places < len(order) - margin)]
            if len(places) and not axis.levels:
                cuts[index] = order, (ascending[places] + ascending[places + 1]) / 2, places
        return cuts


def _in_values(term: Term) -> Term:
    """The term with its straight lines in the values, not in the ranks."""
    return tuple(a._replace(kind="power") if a[1:] == ("curve", 1) else a for a in term)


def _may_multiply(parents: Sequence[Term], membership: np.ndarray) -> np.ndarray:
    """Whether a parent times a function of an axis stays in the null: (parent, axis)."""
    allowed = components_holding(parents, membership) @ membership
    for row, parent in zip(allowed, parents, strict=True):
        row &= len(parent) < _HIGHEST_ORDER
        for atom in parent:
            row[atom.axis] = False
    return allowed


def _best(scores: np.ndarray, count: int) -> np.ndarray:
    """Flat indices of the highest positive scores. Ties go to the first, despite rounding."""
    scores = scores.ravel() * (1 - 1e-7 * np.arange(scores.size) / max(scores.size, 1) ** 0.5)
    order = (
        np.argpartition(-scores, count)[:count] if scores.size > count else np.arange(scores.size)
    )
    order = order[np.argsort(-scores[order], kind="stable")]
    return order[scores[order] > 0]
