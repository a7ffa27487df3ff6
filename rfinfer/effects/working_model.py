"""The regression behind an estimate: the feature's own terms, beside the adjustment."""

from itertools import product

import numpy as np

from ..adjustment import Adjuster, Adjustment, Atom, Fit
from .question import Question, is_discrete


def fit_for(model: Adjuster, question: Question, is_contrast: bool) -> Fit:
    """F = g(feature, by) + h(the others), with no penalty on either part."""
    column, columns = question.column, np.arange(len(model.samples.axes))
    free = columns != column if is_contrast else ~np.isin(columns, question.columns)
    terms = model.within(free[None], [column]).terms
    segments = round(model.data.n_rows**0.25 / len(question.columns))
    atoms = [_atoms(model, feature, segments) for feature in question.columns]
    if question.values is None:
        terms += [(atom,) for by in atoms[1:] for atom in by]
        atoms[0] = [Atom(column, "power", 1)]
    return Fit(model.samples.learning, Adjustment(dict.fromkeys([*terms, *product(*atoms)], 0.0)))


def _atoms(model: Adjuster, column: int, segments: int) -> list[Atom]:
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
