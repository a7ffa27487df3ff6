"""The true importance of a case's terms, by integrating over the features that are left out.

It uses nothing of rfinfer's.
"""

import numpy as np
from scipy.special import entr, expit, kl_div, logit
from scipy.stats import norm, qmc

from studies.importance.cases import NAMES, TERMS

_DRAWS = 64


def true_shares(case, n_rows=2**14):
    rng = np.random.default_rng(0)
    x = _normal(n_rows, len(NAMES)) @ np.linalg.cholesky(case.covariance).T
    link = case.link(x)
    left = _UNEXPLAINED.get(case.family, _of_classes)(case, link, rng)
    full = left(link[:, None])
    redrawn = (case.link(_redrawn(case, x, term)) for term in TERMS)
    return np.array([left(links) - full if np.ptp(links, axis=1).any() else 0 for links in redrawn])


def _normal(count, size):
    return norm.ppf(qmc.Sobol(size, seed=0).random(count))


def _redrawn(case, x, term):
    """(row, draw, feature): the term's features, drawn given the others."""
    is_out, precision = np.isin(NAMES, list(term)), np.linalg.inv(case.covariance)
    covariance = np.linalg.inv(precision[np.ix_(is_out, is_out)])
    means = -x[:, ~is_out] @ precision[np.ix_(~is_out, is_out)] @ covariance
    shifts = np.random.default_rng(1).random((len(x), 1, is_out.sum()))
    noise = norm.ppf((qmc.Sobol(is_out.sum(), seed=1).random(_DRAWS) + shifts) % 1)
    draws = x[:, None].repeat(_DRAWS, axis=1)
    draws[..., is_out] = means[:, None] + noise @ np.linalg.cholesky(covariance).T
    return draws


# Each gives the unexplained share, but for a constant, from the links (row, draw) that may be.


def _of_numbers(case, link, rng):
    total = link.var() + np.mean(case.spread(link) ** 2)
    return lambda links: links.var(axis=1).mean() / total


def _of_counts(case, link, rng):
    y = rng.poisson(np.exp(link), (100, len(link)))
    total = kl_div(y, y.mean()).mean()
    return lambda links: kl_div(np.exp(links), np.exp(links).mean(axis=1)[:, None]).mean() / total


def _of_costs(case, link, rng):
    y = rng.gamma(2, np.exp(link) / 2, (100, len(link)))
    total = np.log(y.mean()) - np.log(y).mean()
    return lambda links: np.mean(np.log(np.exp(links).mean(axis=1)) - links.mean(axis=1)) / total


def _of_classes(case, link, rng):
    total = entr(case.chances(link).mean(axis=0)).sum()
    return lambda links: entr(case.chances(links).mean(axis=1)).sum(axis=1).mean() / total


def _of_ordered(case, link, rng):
    """Averaged chances are no longer proportional odds, so take the nearest that are."""
    total = entr(case.chances(link).mean(axis=0)).sum()

    def left(links):
        chances = case.chances(links).mean(axis=1)
        odds = logit(chances.cumsum(axis=1)[:, :-1])
        odds = odds.mean(axis=0) + odds.mean(axis=1, keepdims=True) - odds.mean()
        return (
            -np.sum(chances * np.log(np.diff(expit(odds), prepend=0, append=1)), 1).mean() / total
        )

    return left


def _of_times(case, link, rng):
    """The best proportional hazards, fitted in turn with their baseline, on a grid of times."""
    edges = np.append(0, np.geomspace(0.01, 12, 60))[:, None, None]

    def left(links):
        rates = np.exp(links[:4096])
        exposures = -np.diff(np.exp(-(rates + 0.5) * edges), axis=0) / (rates + 0.5)
        events, exposure = (exposures * rates).mean(axis=2), exposures.mean(axis=2)
        risks = np.ones(len(rates))
        baseline = null = events.sum(axis=1) / exposure.sum(axis=1)
        for _ in range(50):
            risks = events.sum(axis=0) / (baseline @ exposure)
            baseline = events.sum(axis=1) / (exposure @ risks)
        return np.exp(-2 * np.sum(events * np.log(np.outer(baseline / null, risks))) / events.sum())

    return left


_UNEXPLAINED = {
    "gaussian": _of_numbers,
    "poisson": _of_counts,
    "gamma": _of_costs,
    "ordinal": _of_ordered,
    "cox": _of_times,
}
