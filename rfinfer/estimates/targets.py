"""Average what the working model implies over the rows, with the feature set to each value."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..adjustment import Fit, Points, Samples, Term, columns_of
from ..data import Dataset
from ..grid.levels import row_labels
from .question import Question, has_levels, in_steps

_NUDGE = 1e-4  # of a feature's range: half the step that stands for a derivative
_NEAREST = 0.1, 30  # the share and the least number of rows that stand for a value of `by`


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
        family = fit.sample.response
        self._outcome = family.on_link_scale()
        if not question.is_on_link:
            self._outcome = family.on_own_scale(coefficients @ self._fitted, question.times)
        self._weights = family.weights * _is_first_spell(data)[fit.sample.rows]

        def part(term: Term, is_own: bool) -> Term:
            return tuple(a for a in term if (columns_of((a,)) == {question.column}) == is_own)

        self._own = [part(term, True) for term in fit.terms]
        # The adjustment cancels from a difference of links.
        self._used = [p for p, own in enumerate(self._own) if own or not question.is_on_link]
        self._own = [self._own[place] for place in self._used]
        rests = [part(fit.terms[place], False) for place in self._used]
        rests += [fit.terms[place] for place in self._used if question.is_slope]
        numbers: dict[Term, int] = {}
        self._rest_of = np.array([numbers.setdefault(rest, len(numbers)) for rest in rests])
        self._rests = list(numbers)

    def means(self, points: np.ndarray) -> Iterator[tuple[Target, Target | None]]:
        """For each point, the average there, and any that it is compared with.

        Points with the same `by` are adjacent. A slope's two averages lie `span` apart.
        """
        question = self._question
        cells = row_labels(points[:, 1:]) if question.by else np.zeros(len(points))
        for cell in np.split(points, np.flatnonzero(np.diff(cells)) + 1):
            values = cell[:, 0] if question.reference is None else [*cell[:, 0], question.reference]
            at = self._located(np.nan_to_num(values), cell[0, 1:])
            rows, rests = self._rows_at(at)
            if question.is_slope:
                nudges = _NUDGE * np.array([bool(own) for own in self._own])
                factors = [np.append(sign * nudges, np.ones(len(nudges))) for sign in (1, -1)]
            else:
                factors = list(at.evaluate(self._own).T)
            base = None if question.is_effect else self._mean(factors.pop(), rows, rests)
            yield from ((self._mean(own, rows, rests), base) for own in factors)

    @property
    def span(self) -> float:
        if not self._question.is_slope:
            return 1.0
        return 2 * _NUDGE * float(np.ptp(in_steps(self._data, self._question.column)))

    def _mean(self, factors: np.ndarray, rows: np.ndarray, rests: np.ndarray) -> Target:
        from scipy.sparse import csr_array

        terms = np.resize(self._used, len(factors))
        shape = self._coefficients.shape[1], len(rests)
        to_terms: Any = csr_array((factors, (terms, self._rest_of)), shape)
        shares = self._weights[rows] / self._weights[rows].sum()
        implied = self._outcome(self._coefficients @ to_terms @ rests, rows, shares)
        values = implied.values @ shares
        by_rest = (implied.slopes * shares).reshape(-1, len(rows)) @ rests.T
        gradients = (by_rest @ to_terms.T).reshape(len(values), -1)
        influence = np.zeros((len(values), len(self._weights)))
        influence[:, rows] = (implied.values - values[:, None]) * shares
        if implied.refitted is not None and implied.influence is not None:
            gradients += implied.refitted @ self._fitted.T
            influence += implied.influence
        return Target(values, gradients, influence)

    def _rows_at(self, at: Points) -> tuple[np.ndarray, np.ndarray]:
        """The rows to average over, and the rest of each term there, with `by` set as in `at`."""
        points, by = self._sample.points, list(self._question.by)
        rows = np.flatnonzero(self._weights)
        if by and not self._question.is_effect:
            gaps = np.abs(points.positions[by][:, rows] - at.positions[by, :1])
            is_level = np.array([has_levels(self._data, column) for column in by])
            distances = np.where(is_level[:, None], 1e3 * (gaps > 0), gaps).max(axis=0)
            count = max(int(_NEAREST[0] * np.sum(distances < 1)), _NEAREST[1])
            reach = np.sort(distances)[:count].max()
            rows = rows[distances <= max(min(reach, 1), distances.min())]
        moved = Points(points.positions[:, rows], points.values[:, rows])
        moved.positions[by], moved.values[by] = at.positions[by, :1], at.values[by, :1]
        return rows, moved.evaluate(self._rests)

    def _located(self, values: np.ndarray, by_values: np.ndarray) -> Points:
        table = self._data.values[:1].repeat(len(values), axis=0)
        table[:, self._question.column], table[:, list(self._question.by)] = values, by_values
        return self._samples.locate(table)


def _is_first_spell(data: Dataset) -> np.ndarray:
    """A person whose follow-up is cut into spells counts once, as they were at first."""
    if data.spells is None or data.clusters is None:
        return np.ones(data.n_rows, dtype=bool)
    starts, stops = (pd.MultiIndex.from_arrays([data.clusters, ends]) for ends in data.spells.T)
    return ~starts.isin(stops)
