"""From two nested fits to a share of the deviance, and its interval."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..adjustment import Fit
from ..data import Dataset
from ..uncertainty import Units, by_cluster
from .deviance import row_deviances, row_optimism

_UNSEEN = 8.0  # an effect worth this chi-square is about as likely to be missed as learned


class Share(NamedTuple):
    estimate: float
    lower: float
    upper: float


class Scorer:
    """Measures fits against the `constant` one, on its sample."""

    def __init__(self, data: Dataset, constant: Fit, level: float):
        self._family, self._level = data.family, level
        self._response, self._units = constant.sample.response, constant.sample.units
        self._rows, self._parts = np.arange(constant.points.n_rows), np.ones(constant.points.n_rows)
        if data.trials is not None and self._units.dispersion is not None:
            self._part_successes_from_failures(self._units.dispersion)
        self._baseline = np.add(*self._deviances(constant))

    def between(self, full: Fit, reduced: Fit) -> Share:
        (seen, optimism), (seen_without, optimism_without) = map(self._deviances, (full, reduced))
        left, influence, slope = self._unexplained(seen + optimism)
        left_without, influence_without, _ = self._unexplained(seen_without + optimism_without)
        variance, df = _variance_of_sum(influence_without - influence, self._units)
        by_chance = slope * max(optimism.sum() - optimism_without.sum(), 0)
        per_term = slope * optimism.sum() / (full.df * len(full.coefficients))
        return _interval(left_without - left, by_chance, per_term, variance, df, self._level)

    def _deviances(self, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
        links = (fit.coefficients @ fit.functions / fit.working.root)[:, self._rows]
        seen = row_deviances(self._family, self._response, links)
        if self._family == "cox":  # rows' parts only approximate Efron's rule for ties
            events = self._response.weights * self._response.y
            seen += (fit.working.deviance - seen.sum()) * events / events.sum()
        return seen, row_optimism(fit)[self._rows] * self._parts

    def _unexplained(self, deviances: np.ndarray) -> tuple[float, np.ndarray, float]:
        """The share, each row's influence on it, and its slope in the deviance."""
        if self._family != "cox":
            total = self._baseline.sum()
            share = deviances.sum() / total
            return share, (deviances - share * self._baseline) / total, 1 / total
        # A partial likelihood grows faster than the rows, so its gain is counted per event.
        changes, events = deviances - self._baseline, self._response.weights * self._response.y
        per_event = changes.sum() / events.sum()
        slope = np.exp(per_event) / events.sum()
        return np.exp(per_event), slope * (changes - per_event * events), slope

    def _part_successes_from_failures(self, dispersion: float) -> None:
        """Where the binomial law holds, trials are the independent units, and not their rows."""
        parts = np.concatenate([self._response.y, 1 - self._response.y])
        outcomes, rows = np.divmod(np.flatnonzero(parts), len(self._rows))
        self._rows, self._parts, response = rows, parts[parts > 0], self._response.take(rows)
        self._response = replace(response, y=1.0 - outcomes, weights=response.weights * self._parts)
        self._units = Units(self._response.weights / dispersion)


def _variance_of_sum(influence: np.ndarray, units: Units) -> tuple[float, float]:
    """And its degrees of freedom. The influence adds up to zero."""
    if units.crossed is not None and units.clusters is not None:
        cells = units.clusters * units.n_crossed + units.crossed
        (first, df), (second, second_df), (both, _) = (
            _variance_of_sum(influence, Units(units.counts, codes))
            for codes in (units.clusters, units.crossed, cells)
        )
        return max(first + second - both, first, second), min(df, second_df)
    sums, sizes = by_cluster(influence, units.clusters), by_cluster(units.counts, units.clusters)
    counts = sizes if units.clusters is None else np.ones(len(sums))
    strata = np.zeros(len(sums), np.intp)
    if units.strata is not None:
        strata = np.rint(by_cluster(units.strata * units.counts, units.clusters) / sizes).astype(
            int
        )
    n_units = np.bincount(strata, counts)[strata]
    means = np.where(n_units > 1, np.bincount(strata, sums)[strata] / n_units, 0)
    squares = (sums - counts * means) ** 2 / counts * n_units / np.maximum(n_units - 1, 1)
    effective = counts.sum() if units.clusters is None else sizes.sum() ** 2 / (sizes @ sizes)
    return float(squares.sum()), max(min(effective - 1, counts.sum() - len(np.unique(strata))), 1)


def _interval(
    estimate: float, by_chance: float, per_term: float, variance: float, df: float, level: float
) -> Share:
    """The drop in deviance is like a noncentral chi-square, whose root has a steady spread.

    `by_chance` is the share that the dropped terms would seem to explain if they were noise, and
    `per_term` that of one term. The arcsine of the root keeps the spread steady near 1 too.
    """
    from scipy.stats import t

    seen = float(np.clip(estimate + by_chance, 1e-12, 1 - 1e-12))
    spread = np.sqrt(max(variance / (4 * seen * (1 - seen)), per_term))
    reach, shift = t.ppf((1 + level) / 2, df) * spread, by_chance / 2
    angle = np.arcsin(np.sqrt(np.clip(max(estimate, 0) + shift, 0, 1)))
    lower, upper = np.sin(np.clip([angle - reach, angle + reach], 0, np.pi / 2)) ** 2 - shift
    upper = max(upper, estimate) + _UNSEEN * per_term
    return Share(*np.clip([estimate, lower, upper], 0, 1).tolist())
