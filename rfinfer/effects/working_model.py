"""The regression behind an estimate: the feature's own terms, beside the adjustment."""

from itertools import product

import numpy as np

from ..calibrated.basis import Basis
from ..calibrated.centring import Fit
from ..calibrated.families import refit_on_all_rows, regress
from ..calibrated.null_model import NullModel
from ..calibrated.terms import Atom, Term, columns_of
from ..errors import DataError
from .question import Question, is_discrete
from .resolution import resolved


def fit_for(model: NullModel, question: Question, is_contrast: bool) -> Fit:
    """F = g(feature, by) + h(the others), with no penalty on either part."""
    samples, column, by = model.samples, question.column, question.by
    others = np.arange(len(samples.axes)) != column
    own = np.isin(np.arange(len(samples.axes)), question.columns)
    # A contrast cancels the adjustment. An effect must average it at each value of `by`.
    free = others if is_contrast else ~own
    predicted = [(column, free)] if free.any() else []
    null = model.fitted(np.array([others, own]), predicted)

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

        terms += (more := resolved(basis, target, crossed, samples.learning.response.clusters))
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
    if free.any():
        model.learner.grow(basis, target, free[None], null.indices)
    if len(basis) > 0.9 * model.data.n_rows:
        raise DataError(
            f"Too few rows: this estimate needs {len(basis)} parameters, and there are "
            f"{model.data.n_rows} rows. Leave by= out, use fewer features, or merge categories."
        )

    # Redundant terms stay, since they show which estimates the data leave open.
    # Indicators and splines go before polynomials, which are worse conditioned.
    terms = list(
        dict.fromkeys([(), *terms[len(adjustment) :], *adjustment, *basis.terms[n_known:]])
    )
    coefficients = regress(samples.learning.response, basis.points.evaluate(terms))
    if samples.learning.points is not samples.all.points:
        coefficients = refit_on_all_rows(
            samples.all.response, samples.all.points, terms, coefficients
        )
    return Fit(terms, 0, coefficients)


def _is_a_jump(term: Term, question: Question, model: NullModel) -> bool:
    """A step in the feature at some values of `by`, which no spline would follow."""
    own = [atom for atom in term if atom.axis == question.column]
    is_step = len(own) == 1 and own[0].kind in ("step", "below")
    return (
        is_step
        and columns_of(term) == {question.column, question.by}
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
