"""The regression behind an estimate: the feature's own terms, beside the adjustment."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from ..calibrated.basis import Basis
from ..calibrated.centring import Fit
from ..calibrated.families import refit_on_all_rows, regress
from ..calibrated.null_model import NullModel
from ..calibrated.selection import by_cluster
from ..calibrated.terms import Atom, Term, columns_of
from ..errors import DataError
from .question import Question, is_discrete

_SEGMENTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_SURPLUS = 1.4  # a curve that fits best is too smooth for its intervals to cover


def fit_for(model: NullModel, question: Question, is_contrast: bool) -> Fit:
    """F = g(feature, by) + h(the others), with no penalty on either part."""
    samples, column, by = model.samples, question.column, question.by
    others = np.arange(len(samples.axes)) != column
    own = np.isin(np.arange(len(samples.axes)), question.columns)
    # A contrast cancels the adjustment. An effect must average it at each value of `by`.
    predicted = [(column, others)] if is_contrast else [(c, ~own) for c in question.columns]
    null = model.fitted(np.array([others, own]), [pair for pair in predicted if pair[1].any()])

    adjustment = [term for term in null.basis.terms if column not in columns_of(term)]
    is_slope = question.values is None
    jumps = (
        [] if is_slope else [term for term in null.fit.terms if _is_a_jump(term, question, model)]
    )
    basis = Basis(null.basis.points, null.basis.root, adjustment)
    basis.add(jumps)
    target = null.residuals + null.basis.root * null.fit.link(basis.points)

    def atoms(feature: int, segments: int) -> list[Atom]:
        return (
            [Atom(column, "power", 1)]
            if is_slope and feature == column
            else _atoms(model, feature, segments)
        )

    terms = [*adjustment, *jumps]
    for features in [[column]] if by is None else [[by], [column], [column, by]]:

        def crossed(segments: int, features: list[int] = features) -> list[Term]:
            return list(product(*(atoms(feature, segments) for feature in features)))

        terms += (more := _resolved(basis, target, crossed, samples.learning.response.clusters))
        basis.add(more)
    if is_contrast and by is not None:
        # The feature's prediction confounds each value of `by` in its own way.
        terms += (
            more := [
                (Atom(index, "curve", 1), atom) for index in null.indices for atom in atoms(by, 1)
            ]
        )
        basis.add(more)
    n_known = len(basis)
    if others.any():
        model.learner.grow(basis, target, (others if is_contrast else ~own)[None], null.indices)
    if len(basis) > 0.9 * model.data.n_rows:
        raise DataError(
            f"Too few rows: this estimate needs {len(basis)} parameters, and there are "
            f"{model.data.n_rows} rows. Leave by= out, use fewer features, or merge categories."
        )

    # Redundant terms stay, since they show which estimates the data leave open.
    terms = list(dict.fromkeys([*terms, *basis.terms[n_known:]]))
    coefficients = regress(samples.learning.response, basis.points.evaluate(terms))[0]
    if samples.learning.points is not samples.all.points:
        coefficients = refit_on_all_rows(
            samples.all.response, samples.all.points, terms, coefficients
        )
    return Fit(terms, 0, coefficients)


def _is_a_jump(term: Term, question: Question, model: NullModel) -> bool:
    """A step in the feature, alone or at some values of `by`, which no spline would follow."""
    own = [atom for atom in term if atom.axis == question.column]
    is_step = len(own) == 1 and own[0].kind in ("step", "below")
    return (
        is_step
        and columns_of(term) <= set(question.columns)
        and not is_discrete(model.data, question.column)
    )


def _atoms(model: NullModel, column: int, segments: int) -> list[Atom]:
    """Indicators of a discrete feature, or else cubic B-splines with knots at quantiles."""
    ranks = model.ranks
    if is_discrete(model.data, column):
        levels = ranks.locate(column, ranks.distinct[column])
        return [Atom(column, "level", level) for level in levels.tolist()]
    values = model.samples.all.points.values[column]
    inner = np.unique(
        np.quantile(model.samples.learning.points.values[column], np.arange(1, segments) / segments)
    )
    low, high = values.min(), values.max() + 1e-9
    knots = [low] * 4 + inner[(inner > low) & (inner < values.max())].tolist() + [high] * 4
    return [
        Atom(column, "spline", tuple(knots[first : first + 5])) for first in range(len(knots) - 4)
    ]


def _resolved(
    basis: Basis,
    target: np.ndarray,
    terms_for: Callable[[int], list[Term]],
    clusters: np.ndarray | None,
) -> list[Term]:
    """The terms at somewhat more segments than Akaike's rule chooses."""
    coarsest = terms_for(1)
    n_splines = sum(atom.kind == "spline" for atom in coarsest[0])
    if not n_splines:
        return coarsest
    residuals, room = basis.off(target), min((len(target) - len(basis)) // 5, 400)
    scores: dict[int, float] = {}
    for segments in _SEGMENTS:
        terms = terms_for(segments)
        if scores and (len(terms) > room or segments > 8 * max(scores, key=scores.__getitem__)):
            break
        vectors = basis.extension(terms)[0]
        along = vectors @ residuals
        noise = by_cluster(vectors * (residuals - along @ vectors), clusters)
        spare = len(target) - len(basis) - len(vectors)
        scores[segments] = along @ along - 2 * np.sum(noise**2) * len(target) / max(spare, 1)
    best = max(scores, key=scores.__getitem__)
    surplus = terms_for(best + 1 if n_splines > 1 else math.ceil(_SURPLUS * best) + 1)
    return surplus if len(surplus) <= 2 * room else terms_for(best)
