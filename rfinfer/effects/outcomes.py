"""What a row's links imply: themselves, a mean, the classes' chances, or survival."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Sample
from ..families import Cox, Cumulative, Hazards, Multinomial, inverse_link
from ..uncertainty import by_cluster

_LARGEST_LINK = 30.0


class Implied(NamedTuple):
    """`values` is (outcome, row), and `slopes` (outcome, link, row) their derivatives.

    Thresholds and baseline hazards are fitted too. Through them, the average of the values moves
    with each fitted row's link by `refitted`, and with its response by `influence`.
    """

    values: np.ndarray
    slopes: np.ndarray
    refitted: np.ndarray | None = None
    influence: np.ndarray | None = None


class Links:
    """The link, or the log odds of each class against the first."""

    def __init__(self, sample: Sample):
        self._mixing = np.ones((1, 1))
        if isinstance(response := sample.response, Multinomial):
            contrasts = response.contrasts[np.unique(response.y).astype(np.intp)]
            self._mixing = contrasts[1:] - contrasts[0]

    def __call__(self, links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
        return Implied(self._mixing @ links, self._mixing[:, :, None])


class Means:
    def __init__(self, family: str):
        self._family = family

    def __call__(self, links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
        means, slopes = inverse_link(self._family, links)
        return Implied(means, slopes[None])


class Classes:
    def __init__(self, response: Multinomial):
        self._response, self._occur = response, np.unique(response.y).astype(np.intp)

    def __call__(self, links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
        chances = self._response.chances(links)[self._occur]
        contrasts = self._response.contrasts[self._occur]
        return Implied(chances, chances[:, None] * (contrasts[:, :, None] - contrasts.T @ chances))


class OrderedClasses:
    def __init__(self, working: Cumulative):
        self._working = working

    def __call__(self, links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
        working = self._working
        up_to, densities = inverse_link("binomial", working.thresholds[:, None] - links)
        chances = np.maximum(np.diff(up_to, axis=0, prepend=0, append=1), 1e-15)
        slopes = -np.diff(densities, axis=0, prepend=0, append=0)
        by_threshold = np.diff(np.diag(densities @ shares), axis=0, prepend=0, append=0)
        loadings = np.linalg.solve(working.own_information, by_threshold.T).T
        refitted = -loadings @ working.crosses * working.root
        return Implied(chances, slopes[:, None], refitted, loadings @ working.own_scores)


class Survival:
    """The chance of passing each of the `times`, with each row in its own stratum."""

    def __init__(self, sample: Sample, working: Hazards, links: np.ndarray, times: np.ndarray):
        sets, response = working.sets, sample.response
        assert isinstance(response, Cox)
        self._strata = strata = np.unique(response.baselines, return_inverse=True)[1]
        self._centre = np.median(links + response.offset - np.log(working.risks / response.weights))
        passed = sets.times <= times[:, None]  # (time, time of an event)

        def running(steps: np.ndarray) -> np.ndarray:
            return np.pad(np.cumsum(passed * steps, axis=1), [(0, 0), (1, 0)])

        first = np.searchsorted(sets.baselines, response.baselines, "left")
        last = np.searchsorted(sets.baselines, response.baselines, "right")
        hazards, slopes = running(working.hazards[0]), running(working.slopes[0])
        self._hazards = hazards[:, last] - hazards[:, first]  # (time, row), as are the next two
        self._refitted = (slopes[:, sets.entry] - slopes[:, sets.exit]) * working.risks
        failed = np.flatnonzero(working.events)
        when = sets.exit[failed] - 1
        self._refitted[:, failed] += passed[:, when] * (
            working.slopes[1, when] * working.risks[failed]
        )
        jumps = working.hazards[0] / np.bincount(when, working.events[failed])
        self._influence = self._refitted.copy()
        self._influence[:, failed] += passed[:, when] * (jumps[when] * working.events[failed])
        self._n_strata = strata.max() + 1

    def __call__(self, links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
        risks = np.exp(np.clip(links - self._centre, -_LARGEST_LINK, _LARGEST_LINK))
        hazards, strata = self._hazards[:, rows] * risks, self._strata[rows]
        chances = np.exp(-hazards)
        by_stratum = np.zeros((len(chances), self._n_strata))
        by_stratum[:, np.unique(strata)] = by_cluster(-chances * risks * shares, strata)
        weights = by_stratum[:, self._strata]
        slopes = -(chances * hazards)[:, None]
        return Implied(chances, slopes, weights * self._refitted, weights * self._influence)


Outcome = Links | Means | Classes | OrderedClasses | Survival


def on_own_scale(
    family: str, sample: Sample, links: np.ndarray, times: np.ndarray | None
) -> Outcome:
    """`links` are those fitted to the sample."""
    if isinstance(sample.response, Multinomial):
        return Classes(sample.response)
    working = sample.response.at(links)
    if isinstance(working, Hazards):
        assert times is not None
        return Survival(sample, working, links[0], times)
    return OrderedClasses(working) if isinstance(working, Cumulative) else Means(family)
