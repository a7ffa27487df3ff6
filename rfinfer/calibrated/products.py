"""The departures that real tables have most often: effects that multiply."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..adjustment import Axis, Fit, Points, Term, columns_of, components_holding, shapes
from .chosen import Chosen

MULTIPLIED, PAIRS = "multiplied", "pairs"
_LINE, _PARABOLA, _FITTED = range(3)
_PROJECTED = 200  # products. Projecting one off the null costs as much as a term of the fit.


class _Curves(NamedTuple):
    """Functions of the features, as `slopes` (curve, term) on some terms."""

    terms: Sequence[Term]
    slopes: np.ndarray

    @classmethod
    def centred(cls, terms: Sequence[Term], slopes: np.ndarray, fit: Fit) -> "_Curves":
        weights = fit.working.root**2
        means = cls(terms, slopes).at(fit.points) @ weights / weights.sum()
        return cls([(), *terms], np.column_stack([-means, slopes]))

    def at(self, points: Points) -> np.ndarray:
        return self.slopes.astype(points.values.dtype) @ points.evaluate(self.terms)

    def take(self, curves: np.ndarray) -> "_Curves":
        used = np.flatnonzero(self.slopes[curves].any(axis=0)).tolist()
        return _Curves([self.terms[place] for place in used], self.slopes[curves][:, used])

    def product_at(self, points: Points) -> np.ndarray:
        return self.at(points).prod(axis=0)

    def cross_products_at(self, are_crossed: np.ndarray, points: Points) -> np.ndarray:
        values = self.at(points)
        return np.einsum("ij,ij->j", are_crossed @ values, values)


def multiplied(fit: Fit, membership: np.ndarray) -> list[Chosen]:
    """Tukey's shape, which a wrong scale gives: the products of the null's fitted parts, summed.

    A part gathers the terms that the same components hold. Two parts are multiplied if no
    component holds both.
    """
    holders, part = np.unique(
        components_holding(fit.terms, membership), axis=0, return_inverse=True
    )
    are_crossed = ~(holders @ holders.T)
    is_crossed = holders.any(axis=1) & are_crossed[:, holders.any(axis=1)].any(axis=1)
    if not len(parts := np.flatnonzero(is_crossed)):
        return []
    slopes = fit.coefficients[0] * (part.ravel() == parts[:, None])
    curves = _Curves(fit.terms, slopes / (np.abs(slopes).max() or 1)).take(np.arange(len(parts)))
    curves = _Curves.centred(*curves, fit)
    shape = partial(curves.cross_products_at, 1.0 * are_crossed[np.ix_(parts, parts)])
    return [Chosen(MULTIPLIED, 0.0, (), (), shape)]


def best_products(
    fit: Fit, axes: Sequence[Axis], sets: Sequence[tuple[int, ...]], count: int
) -> list[Chosen]:
    """The simple products that fit the residuals best for their priors, best first.

    The `sets` of features are all of one size. Each feature offers a line, a parabola and its
    fitted curve. The choice is by z-scores that ignore clusters.
    """
    if not sets:
        return []
    features, places = np.unique(sets, return_inverse=True)
    curves, (kinds, priors) = _simplest_curves(fit, axes, features), _patterns(len(sets[0]))
    factors = (3 * places.reshape(len(sets), 1, -1) + kinds).reshape(-1, len(sets[0]))
    log_priors = np.tile(np.log(priors / len(sets)), len(sets))
    values = curves.at(fit.points)
    values = (values / (values.std(axis=1, keepdims=True) + 1e-150)).astype(np.float32)
    root, residuals = fit.working.root.astype(np.float32), fit.working.residuals.astype(np.float32)
    residuals /= np.sqrt(np.mean(residuals**2)) or 1
    variances = (1 + np.mean(residuals**2, axis=0)) / 2

    tried = np.arange(len(factors))
    if len(tried) > _PROJECTED:
        rough = _rough_scores(values, factors, residuals * root, variances * root**2)
        tried = np.argsort(-np.round(rough + 2 * log_priors, 3), kind="stable")[:_PROJECTED]
    whole = values[factors[tried]].prod(axis=1) * root
    left = fit.off(whole)
    # A product that the null spans leaves only rounding.
    masses = left**2 @ variances + 1e-6 * np.einsum("ij,ij->i", whole, whole) + 1e-30
    scores = np.sum((left @ residuals.T) ** 2, axis=1) / masses + 2 * log_priors[tried]
    best = tried[np.argsort(-scores.round(3), kind="stable")[:count]]
    return [
        Chosen(PAIRS, log_priors[k], sets[k // len(kinds)], (), curves.take(factors[k]).product_at)
        for k in best.tolist()
    ]


@cache
def _patterns(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Which curve of each feature is multiplied, and the prior of that choice."""
    priors = {
        kinds: 0.45 * 0.25 ** sum(kinds) for kinds in product([_LINE, _PARABOLA], repeat=order)
    }
    priors[(_FITTED,) * order] = 0.3
    return np.array(list(priors)), np.array(list(priors.values())) / sum(priors.values())


def _simplest_curves(fit: Fit, axes: Sequence[Axis], features: np.ndarray) -> _Curves:
    """Three for each feature. The commonest labels stand in for a line and a parabola."""
    first = {column: 3 * place for place, column in enumerate(features.tolist())}
    entries: list[tuple[int, Term, float]] = [
        (curve + kind, (atom,), 1.0)
        for column, curve in first.items()
        for kind, atom in enumerate(shapes(column, axes[column], 2))
    ]
    for term, slope in zip(fit.terms, fit.coefficients[0], strict=True):
        column, *others = columns_of(term) or [-1]
        if column in first and not others and axes[column].n_distinct > 2:
            entries.append((first[column] + _FITTED, term, slope))
    slopes = np.zeros((3 * len(first), len(entries)))
    for place, (curve, _, slope) in enumerate(entries):
        slopes[curve, place] = slope
    for column, curve in first.items():
        if axes[column].n_distinct <= 2:  # its one shape is its fitted curve, whatever the slope
            slopes[curve + _FITTED] = slopes[curve + _LINE]
    return _Curves.centred([term for _, term, _ in entries], slopes, fit)


def _rough_scores(
    values: np.ndarray, factors: np.ndarray, pulls: np.ndarray, masses: np.ndarray
) -> np.ndarray:
    """Each product's squared z-score, if the null imitated none of it."""
    stems, stem = np.unique(factors[:, :-1], axis=0, return_inverse=True)
    stems = values[stems].prod(axis=1)
    squares = sum(((stems * pull) @ values.T) ** 2 for pull in pulls)
    return (squares / ((stems**2 * masses) @ values.T**2 + 1e-30))[stem.ravel(), factors[:, -1]]
