"""Estimate each point's mean or comparison, on a scale where its law is simple."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjuster, Fit, Scoring
from ..families import IDENTITY, LOG, Link
from ..parallel import Runner
from .laws import Limits, difference_of, limits_of
from .question import Question
from .smoothing import Smoothed
from .study import has_trials_as_units
from .targets import Averager, Target
from .variance import Collector, Errors


class Estimated(NamedTuple):
    """For each point and then each outcome. The law of a ratio is that of its log.

    One that `is_unbounded` compares two empty cells, so the data bound it on neither side.
    """

    law: Limits
    errors: Errors
    is_unbounded: np.ndarray
    fit: Fit


def estimated(
    adjuster: Adjuster, found: Smoothed, question: Question, wanted: np.ndarray, runner: Runner
) -> Estimated:
    samples = adjuster.samples
    scoring = Scoring(samples, found.fit, runner)
    averager = Averager(adjuster.data, samples, scoring.fit, scoring.coefficients, question)
    family, sampling = samples.all.response, scoring.fit.sample.sampling
    if has_trials_as_units(adjuster.data, sampling):
        sampling = replace(sampling, counts=scoring.fit.sample.response.weights)
    scale = IDENTITY if question.is_on_link else family.scale_of_means()
    is_ratio = question.scale == "ratio" and not question.is_on_link
    # Two means that rest on few events each have a skewed law of their own.
    has_arms = family.has_events and not (question.is_on_link or question.is_slope)
    main = Collector(sampling, wanted.sum() * question.n_outcomes)
    arms = Collector(sampling), Collector(sampling)

    for own, base in averager.means(wanted):
        if base is None:
            main.add(_on(scale, own))
            continue
        if has_arms:
            arms[0].add(_on(scale, own))
            arms[1].add(_on(scale, base))
        if is_ratio:
            own, base = (_on(LOG, one, samples.centre / samples.scale) for one in (own, base))
        main.add(own.less(base, averager.span))

    def errors_of(collector: Collector) -> Errors:
        return collector.errors(found, scoring, samples.all.sampling.n_units)

    def compared(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        means, slopes = scale.inverse(values)
        means = np.maximum(means, 1e-300)
        return (np.log(means), slopes / means) if is_ratio else (means, slopes)

    errors = errors_of(main)
    if has_arms and not question.is_effect:
        both = [errors_of(arm) for arm in arms]
        plain = np.hypot(*(arm.errors * compared(arm.values)[1] for arm in both))
        own_law, base_law = (limits_of(arm).mapped(compared) for arm in both)
        is_separated = both[0].is_separated | both[1].is_separated
        law = difference_of(own_law, base_law, errors, plain)
        is_unbounded = both[0].has_no_events[0] & both[1].has_no_events[0] & is_ratio
        return Estimated(law, errors._replace(is_separated=is_separated), is_unbounded, scoring.fit)
    law = limits_of(errors).mapped(scale.inverse) if question.is_effect else limits_of(errors)
    unit, centre = 1 if is_ratio else samples.scale, samples.centre * question.is_effect
    law = law.mapped(lambda z: (centre + unit * z, np.full(len(z), unit)))
    compares_two = not (question.is_effect or question.is_slope)
    return Estimated(law, errors, np.logical_and(*errors.has_no_events) & compares_two, scoring.fit)


def _on(scale: Link, mean: Target, shift: float = 0.0) -> Target:
    return mean.mapped(*scale.of(mean.values + shift))
