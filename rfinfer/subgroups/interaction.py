"""Test whether an effect varies with one modifier, by the default test's scores."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..adjustment import Adjuster, Atom, Points, Scoring, Term, shapes
from ..adjustment.design import dispersion
from ..calibrated.reference import combine
from ..calibrated.scores import Scores
from ..parallel import Runner

_WEIGHTS = np.array([0.9, 0.1])  # of a number's line, and of its curves
_DEGREE = 3


def pvalue_of_interaction(
    adjuster: Adjuster, columns: list[int], runner: Runner, is_slope: bool = False
) -> float:
    """Score the arm's products with the modifier, where the arm adds to any function of the rest.

    NaN if that null can imitate the products.
    """
    (arm, modifier), samples = columns, adjuster.samples
    is_arm = np.arange(len(samples.axes)) == arm
    arms = _views(adjuster, arm, has_levels=not is_slope)[0]
    views = _views(adjuster, modifier, bool(adjuster.data.features[modifier].labels))
    null = adjuster.within(np.array([is_arm, ~is_arm]), [arm])
    # Where the other features predict the arm, they confound each subgroup in its own way.
    factors: list[Term] = [(), *((Atom(index, "curve", 1),) for index in null.indices)]
    free = [(*factor, atom) for factor in factors for view in views for atom in view]
    fit = adjuster.fitted(null.joined(dict.fromkeys([*zip(arms), *free], 0.0)))

    products: list[Term] = [(own, atom) for view in views for atom in view for own in arms]
    # What other modifiers do is noise here, which only the null's own residuals show.
    sampling = replace(samples.all.sampling, dispersion=dispersion(adjuster.data, fit)[0])
    samples = samples.revised(sampling=sampling)
    scoring = Scoring(samples, fit, runner, partial(_weighted, products), fit.weighted(products))
    sizes = [len(view) * len(arms) for view in views]
    scores = Scores(scoring, sampling, sizes, [True] * len(views))
    if not (usable := [k for k, view in enumerate(scores.scales) if scores.survives(view)]):
        return np.nan
    pvalues, _, correlation = scores.of_scales(usable)
    return combine(pvalues, _WEIGHTS[usable], correlation)


def _views(adjuster: Adjuster, column: int, has_levels: bool) -> list[list[Atom]]:
    """A label's levels, or a number's line and then its curves."""
    axis, positions = adjuster.samples.axes[column], adjuster.ranks.positions[:, column]
    if has_levels:
        levels = [Atom(column, "level", level) for level in np.unique(positions).tolist()]
        return [levels[:1] if len(levels) == 2 else levels]
    curves = [shapes(column, axis, _DEGREE)] * (axis.n_distinct > 2)
    return [[Atom(column, "power", 1)], *curves]


def _weighted(terms: list[Term], points: Points, root: np.ndarray, _: np.ndarray) -> np.ndarray:
    return points.evaluate(terms, root=root)
