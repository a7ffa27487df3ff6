"""Estimate each point's mean or comparison, on a scale where its law is simple."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Adjuster, Scoring
from ..families import inverse_link
from ..parallel import Runner
from .laws import Law, difference_of, law_of
from .question import Question
from .smoothing import Smoothed
from .targets import Averager, Target
from .variance import Collector, Errors

_SECONDS_PER_DAY = 86_400
_NEVER_SURE = 1e-12


class Estimated(NamedTuple):
    """For each point and then each outcome. The law of a ratio is that of its log."""

    law: Law
    errors: Errors


def estimated(
    adjuster: Adjuster, found: Smoothed, question: Question, points: np.ndarray, runner: Runner
) -> Estimated:
    data, samples = adjuster.data, adjuster.samples
    scoring = Scoring(samples, found.fit, runner)
    averager = Averager(data, samples, scoring.fit, scoring.coefficients, question)
    sample, family, span = scoring.fit.sample, data.family, averager.span
    if question.is_slope and data.features[question.column].kind != "number":
        span /= _SECONDS_PER_DAY
    # With the family's own variance, each trial is an observation.
    copies = sample.units.counts if sample.units.dispersion is None else sample.response.weights
    n_estimates = len(points) * question.n_outcomes
    main = Collector(sample.units, copies, n_estimates * question.is_effect)
    arms = [Collector(sample.units, copies) for _ in range(2)]
    is_chance = family not in ("gaussian", "poisson", "gamma")
    is_ratio = question.scale == "ratio" and not question.is_on_link
    has_arms = not (question.is_on_link or question.is_slope or family in ("gaussian", "gamma"))

    for own, base in averager.means(points):
        if base is None:
            main.add(_unbounded(family, own))
            continue
        if has_arms:
            arms[0].add(_unbounded(family, own))
            arms[1].add(_unbounded(family, base))
        if is_ratio:
            own, base = (_logged(one, samples.centre / samples.scale) for one in (own, base))
        main.add(own.less(base, span))

    def errors_of(collector: Collector) -> Errors:
        return collector.errors(family, found, scoring, samples.all.units.count)

    def bounded(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if family == "cox":
            hazards = inverse_link("poisson", -values)[0]
            return np.exp(-hazards), hazards * np.exp(-hazards)
        return inverse_link("binomial" if is_chance else family, values)

    def compared(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        means, slopes = bounded(values)
        means = np.maximum(means, 1e-300)
        return (np.log(means), slopes / means) if is_ratio else (means, slopes)

    errors = errors_of(main)
    if has_arms and not question.is_effect:
        both = [errors_of(arm) for arm in arms]
        plain = np.hypot(*(arm.errors * compared(arm.values)[1] for arm in both))
        own_law, base_law = (law_of(arm).mapped(compared) for arm in both)
        is_separated = both[0].is_separated | both[1].is_separated
        law = difference_of(own_law, base_law, errors, plain)
        return Estimated(law, errors._replace(is_separated=is_separated))
    law = law_of(errors).mapped(bounded) if question.is_effect else law_of(errors)
    scale, centre = 1 if is_ratio else samples.scale, samples.centre * question.is_effect
    return Estimated(law.mapped(lambda z: (centre + scale * z, np.full(len(z), scale))), errors)


def _unbounded(family: str, mean: Target) -> Target:
    """A mean as its log, a chance as its log odds, and survival as minus its log hazard."""
    if family == "gaussian":
        return mean
    if family in ("poisson", "gamma"):
        return _logged(mean, 0)
    chances = np.clip(mean.values, _NEVER_SURE, 1 - _NEVER_SURE)
    if family == "cox":
        return mean.mapped(-np.log(-np.log(chances)), -1 / (chances * np.log(chances)))
    return mean.mapped(np.log(chances / (1 - chances)), 1 / (chances * (1 - chances)))


def _logged(mean: Target, shift: float) -> Target:
    values = np.maximum(mean.values + shift, 1e-150)
    return mean.mapped(np.log(values), 1 / values)
