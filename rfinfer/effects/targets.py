"""What is estimated, as a function of the working model's coefficients."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Points, Samples, Term, columns_of
from ..families import inverse_link
from ..uncertainty import by_cluster
from .question import Question


class Targets(NamedTuple):
    """`gradients` is (estimate, term). `covariance` is what averaging over rows adds."""

    values: np.ndarray
    gradients: np.ndarray
    covariance: np.ndarray


def differences(
    samples: Samples, terms: list[Term], coefficients: np.ndarray, question: Question
) -> Targets:
    """Each value less the reference on the link scale, or the slope per unit."""
    points, base = question.points, question.points
    if question.values is None:
        low, high = samples.ranks.distinct[question.column][[0, -1]]
        points[:, 0], base[:, 0], span = high, low, high - low
    else:
        base[:, 0], span = question.reference, 1.0
    at, at_base = (_located(samples, question, p).evaluate(terms) for p in (points, base))
    gradients = (at - at_base).T / span
    return Targets(gradients @ coefficients, gradients, np.zeros((len(points), len(points))))


def means(
    family: str, samples: Samples, terms: list[Term], coefficients: np.ndarray, question: Question
) -> Targets:
    """The mean response when every row is given the feature's value, and that of `by`."""
    sample, points = samples.learning, question.points
    shares = sample.response.weights / sample.response.weights.sum()
    is_own = np.array([columns_of(term) <= set(question.columns) for term in terms])
    own_terms, other_terms = (
        [t for t, own in zip(terms, is_own, strict=True) if own == side] for side in (True, False)
    )
    own = _located(samples, question, points).evaluate(own_terms).T

    values, gradients = np.empty(len(points)), np.empty((len(points), len(terms)))
    influences = []
    for estimates in np.split(
        np.arange(len(points)), 1 if question.by_values is None else len(question.by_values)
    ):
        rows = sample.points.scratch()
        if question.by is not None:
            rows = Points(sample.points.positions.copy(), sample.points.values.copy())
            at = _located(samples, question, points[estimates[:1]])
            rows.positions[question.by], rows.values[question.by] = (
                at.positions[question.by],
                at.values[question.by],
            )
        others = rows.evaluate(other_terms)
        links = (own[estimates] @ coefficients[is_own])[:, None] + coefficients[~is_own] @ others
        mean, slope = inverse_link(family, links)
        slope = slope * shares
        values[estimates] = mean @ shares
        gradients[np.ix_(estimates, is_own)] = own[estimates] * slope.sum(axis=1, keepdims=True)
        gradients[np.ix_(estimates, ~is_own)] = slope @ others.T
        influence = by_cluster((mean - values[estimates, None]) * shares, sample.units.clusters)
        influences.append(influence.astype(np.float32))
    stacked = np.vstack(influences)
    n_units = stacked.shape[1]
    return Targets(values, gradients, (stacked @ stacked.T).astype(float) * n_units / (n_units - 1))


def _located(samples: Samples, question: Question, points: np.ndarray) -> Points:
    """The points, with the other features as in the first row."""
    values = samples.ranks.values[:1].repeat(len(points), axis=0)
    values[:, question.columns] = points
    return samples.locate(values)
