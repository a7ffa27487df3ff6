"""Average what the working model implies over the rows, with the feature set to each value."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..adjustment import Fit, Points, Samples, Term, columns_of
from ..data import Dataset
from ..data.spells import is_first_spell, stratifies
from ..grid.levels import row_labels
from .question import Question, has_levels, in_steps

_NUDGE = 1e-4  # of a feature's range: half the step that stands for a derivative
_NEARBY = 0.3  # in ranks: how far from a value of `by` the rows that stand for it may lie
_FEWEST_NEARBY = 30  # rows, in effect


class Target(NamedTuple):
    """Estimates, their `gradients` (estimate, parameter), and each row's further `influence`."""

    values: np.ndarray
    gradients: np.ndarray
    influence: np.ndarray

    def mapped(self, values: np.ndarray, slopes: np.ndarray) -> "Target":
        """A function of the estimates, with these values and derivatives."""
        return Target(values, self.gradients * slopes[:, None], self.influence * slopes[:, None])

    def less(self, other: "Target", span: float = 1.0) -> "Target":
        return Target(*((own - theirs) / span for own, theirs in zip(self, other, strict=True)))


class Averager:
    """Each term is a function of the feature times one of the rest, which is evaluated once."""

    def __init__(
        self,
        data: Dataset,
        samples: Samples,
        fit: Fit,
        coefficients: np.ndarray,
        question: Question,
    ):
        self._data, self._samples, self._question = data, samples, question
        self._sample, self._coefficients = fit.sample, coefficients
        self._fitted = fit.functions / fit.working.root
        family, links = fit.sample.response, coefficients @ fit.points.evaluate(fit.terms)
        self._intercepts = fit.sample.with_intercepts(links) - links
        self._outcome = family.on_link_scale()
        if not question.is_on_link:
            self._outcome = family.on_own_scale(coefficients @ self._fitted, question.times)
        self._weights = family.weights * is_first_spell(data)[fit.sample.rows]

        # A contrast stays among the rows at a value of `by`, and no row leaves its stratum.
        self._stays = [c for c in question.by if not question.is_effect or stratifies(data, c)]

        def part(term: Term, is_own: bool) -> Term:
            return tuple(a for a in term if (columns_of((a,)) == {question.column}) == is_own)

        self._own = [part(term, True) for term in fit.terms]
        # The adjustment cancels from a difference of links.
        cancels = question.is_on_link and not question.is_effect
        self._used = [p for p, own in enumerate(self._own) if own or not cancels]
        self._own = [self._own[place] for place in self._used]
        rests = [part(fit.terms[place], False) for place in self._used]
        rests += [fit.terms[place] for place in self._used if question.is_slope]
        numbers: dict[Term, int] = {}
        self._rest_of = np.array([numbers.setdefault(rest, len(numbers)) for rest in rests])
        self._rests = list(numbers)

    def means(self, wanted: np.ndarray) -> Iterator[tuple[Target, Target | None]]:
        """For each of the question's points that is `wanted`, its average and any to compare with.

        Points with the same `by` are adjacent. A slope's two averages lie `span` apart.
        """
        question = self._question
        points, bases = question.points[wanted], question.bases[wanted]
        cells = row_labels(points[:, 1:]) if question.by else np.zeros(len(points))
        for cell in np.split(np.arange(len(points)), np.flatnonzero(np.diff(cells)) + 1):
            both = np.nan_to_num([points[cell, 0], bases[cell, 0]])
            values, places = np.unique(both, return_inverse=True)
            at = self._located(values, points[cell[0], 1:])
            mean = partial(self._mean, *self._rows_at(at))
            if question.is_slope:
                nudges = _NUDGE * np.array([bool(own) for own in self._own])
                above, below = (np.append(own, np.ones(len(own))) for own in (nudges, -nudges))
                yield mean(above), mean(below)
                continue
            factors, (own, theirs) = at.evaluate(self._own).T, places.reshape(2, -1)
            if question.is_effect:
                yield from ((self._from_origin(mean(factors[place])), None) for place in own)
                continue
            references = {place: mean(factors[place]) for place in set(theirs)}
            for place, base in zip(own, theirs, strict=True):
                yield references.get(place) or mean(factors[place]), references[base]

    def _from_origin(self, mean: Target) -> Target:
        """A link that has no intercept is measured from its average over the rows as they are."""
        if not self._question.is_on_link or self._sample.response.has_intercept:
            return mean
        shares, links = self._weights / self._weights.sum(), self._coefficients @ self._fitted
        origin = links @ shares
        return mean.less(Target(origin, (self._fitted @ shares)[None], (links - origin) * shares))

    @property
    def span(self) -> float:
        if not self._question.is_slope:
            return 1.0
        return 2 * _NUDGE * float(np.ptp(in_steps(self._data, self._question.column)))

    def _mean(
        self, rows: np.ndarray, shares: np.ndarray, rests: np.ndarray, factors: np.ndarray
    ) -> Target:
        from scipy.sparse import csr_array

        terms = np.resize(self._used, len(factors))
        shape = self._coefficients.shape[1], len(rests)
        to_terms: Any = csr_array((factors, (terms, self._rest_of)), shape)
        links = self._coefficients @ to_terms @ rests + self._intercepts[:, rows]
        implied = self._outcome(links, rows, shares)
        values = implied.values @ shares
        by_rest = (implied.slopes * shares).reshape(-1, len(rows)) @ rests.T
        gradients = (by_rest @ to_terms.T).reshape(len(values), -1)
        influence = np.zeros((len(values), len(self._weights)))
        influence[:, rows] = (implied.values - values[:, None]) * shares
        if implied.refitted is not None and implied.influence is not None:
            gradients += implied.refitted @ self._fitted.T
            influence += implied.influence
        return Target(values, gradients, influence)

    def _rows_at(self, at: Points) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows to average over, their shares, and the rest of each term, with `by` as `at`."""
        points, by, weights = self._sample.points, list(self._question.by), self._weights
        is_level = {column: has_levels(self._data, column) for column in self._stays}
        for column in sorted(self._stays, key=lambda column: not is_level[column]):
            gaps = points.positions[column] - at.positions[column, 0]
            near = weights * (gaps == 0 if is_level[column] else _nearness(gaps, weights))
            weights = near if near.any() else weights
        rows = np.flatnonzero(weights)
        moved = Points(points.positions[:, rows], points.values[:, rows])
        moved.positions[by], moved.values[by] = at.positions[by, :1], at.values[by, :1]
        return rows, weights[rows] / weights.sum(), moved.evaluate(self._rests)

    def _located(self, values: np.ndarray, by_values: np.ndarray) -> Points:
        table = self._data.values[:1].repeat(len(values), axis=0)
        table[:, self._question.column], table[:, list(self._question.by)] = values, by_values
        return self._samples.locate(table)


def _nearness(gaps: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """As in loess, so that a curve of averages is smooth, and a trend does not bias its ends."""
    distances = np.sort(np.abs(gaps[weights > 0]))
    reach = max(_NEARBY, 1.5 * distances[:_FEWEST_NEARBY].max())
    kernel = np.maximum(1 - np.abs(gaps / reach) ** 3, 0) ** 3
    first, second = (kernel * weights @ gaps**power for power in (1, 2))
    return kernel * np.maximum(1 - gaps * first / (second + 1e-300), 0)
