"""The regression behind an estimate: the feature's own terms, beside the adjustment."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from ..adjustment import Adjuster, Adjustment, Atom, Term, columns_of
from ..errors import DataError
from . import curves
from .curves import TermSet
from .modifiers import made_local, varying
from .question import Question, has_levels
from .smoothing import Smoothed, solved
from .steps import clear_step

_MOST_STEPS = 4
_MOST_FREE = 0.9  # parameters a row


def fit_for(adjuster: Adjuster, question: Question) -> Smoothed:
    """F = g(feature, by) + h(the others), and their products where the data show any."""
    samples, column = adjuster.samples, question.column
    effects = _effects(adjuster, question)
    blocks = _needed(adjuster, question, effects)
    # A contrast stays among the rows at one value of `by`. An effect moves them all there.
    held = question.columns if question.is_effect else [column]
    membership = ~np.isin(np.arange(len(samples.axes)), held)[None]
    adjustment = adjuster.within(membership, [column])
    is_curve = not (question.is_slope or has_levels(adjuster.data, column))
    is_fine = is_curve and not curves.has_a_knot_at_each_value(samples, column)
    found = Smoothed(adjustment, [], [], adjuster.unrestricted)
    found = found.joined(blocks + _confounding_by(adjustment, question, effects))

    more: list[TermSet] = []
    if not question.is_one_comparison:
        moved = [own for columns, own in effects.items() if set(columns) & set(held)]
        more = varying(samples, found.fit, moved, question.columns, found.dispersion())
    if more:
        found = found.joined(made_local(more, samples.learning, column) if is_curve else more)
    if membership.any():
        learned = adjuster.enlarged(found.fit, membership, found.fit.functions[:0])
        known = set(found.fit.terms)
        if new := {term: own for term, own in learned.shrinkage.items() if term not in known}:
            found = replace(found, adjustment=adjustment.joined(new)).joined([])

    steps: list[TermSet] = []
    for _ in range(_MOST_STEPS * (is_fine and not question.by)):
        if not (step := clear_step(found.fit, column, found.dispersion(), steps)):
            break
        found, steps = found.joined(step), steps + step
    return found


def plain_terms(adjuster: Adjuster, column: int) -> list[Term]:
    """A feature's levels, or else its line."""
    if has_levels(adjuster.data, column):
        return curves.cells(adjuster.samples, [column]).terms
    return curves.line(column).terms


def redundancy(found: Smoothed, adjuster: Adjuster, column: int) -> float:
    """The share of the feature's line, or the most of any level, that the adjustment predicts."""
    fit = found.fit
    root, others = fit.working.root, found.places(found.adjustment.terms)
    own = fit.weighted(plain_terms(adjuster, column))
    own -= np.outer(own @ root, root) / (root @ root)
    functions = fit.functions[others]
    slopes = solved((fit.gram + fit.penalty)[np.ix_(others, others)], functions @ own.T)
    left = np.sum((own - slopes.T @ functions) ** 2, axis=1)
    return float(1 - np.min(left / (np.sum(own**2, axis=1) + 1e-300)))


def _effects(adjuster: Adjuster, question: Question) -> dict[tuple[int, ...], list[TermSet]]:
    """The blocks of each main effect and interaction of the features that are asked about."""
    samples, parts = adjuster.samples, {}
    for column in question.columns:
        if column == question.column and question.is_slope:
            parts[column] = [curves.line(column)]
        elif not has_levels(adjuster.data, column):
            parts[column] = curves.curve(samples, column)
    effects, n_links = {}, samples.all.response.n_links
    for size in range(1, len(question.columns) + 1):
        for columns in combinations(question.columns, size):
            cells = curves.cells(samples, [c for c in columns if c not in parts])
            choices = product(*(parts[c] for c in columns if c in parts))
            effects[columns] = [curves.crossed([cells, *choice], n_links) for choice in choices]
    return effects


def _needed(
    adjuster: Adjuster, question: Question, effects: dict[tuple[int, ...], list[TermSet]]
) -> list[TermSet]:
    """All blocks but the free ones that finer cells span."""
    data, finest = adjuster.data, effects[tuple(question.columns)][0].terms[0]
    levelled = columns_of(tuple(atom for atom in finest if atom.kind == "level"))
    blocks = [
        block
        for columns, own in effects.items()
        for block in own
        if block.roughness is not None or levelled <= set(columns)
    ]
    n_free = sum(len(block.terms) for block in blocks if block.roughness is None)
    if (
        adjuster.samples.all.sampling.dispersion is None
        and n_free > _MOST_FREE * data.n_observations
    ):
        raise DataError(
            f"Too few rows: this estimate needs {n_free} parameters, and there are "
            f"{data.n_observations} rows. Leave by= out, or merge categories."
        )
    return blocks


def _confounding_by(
    adjustment: Adjustment, question: Question, effects: dict[tuple[int, ...], list[TermSet]]
) -> list[TermSet]:
    """The feature's prediction confounds each value of `by` in its own way."""
    if question.is_effect or not adjustment.indices:
        return []
    predictions = TermSet([(Atom(index, "curve", 1),) for index in adjustment.indices])
    blocks = (block.smoothest(2) for by in question.by for block in effects[(by,)])
    return [
        TermSet(terms, np.ones(len(terms)))
        for block in blocks
        if 0 < len(terms := block.times(predictions).terms) <= 60
    ]
