"""The usual models, written plainly so that each takes weights and gives its rows' scores.

Parameters are the slopes, link by link, and then any intercepts. Tests check the fits against
statsmodels.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, softmax, xlogy

LARGEST_SLOPE = 5  # on standardised features, any more is a sign of separation


class DoesNotFit(Exception):
    """The usual model fails on this table, so the table is not an ordinary one."""


def fitted(model, x, weights):
    """The parameters, by Fisher's scoring."""
    params = model.start(x, weights)
    for _ in range(50):
        scores, information = model.scores(params, x, weights)
        if not np.isfinite(information).all() or np.linalg.cond(information) > 1e10:
            break
        step = np.linalg.solve(information, scores.sum(axis=0))
        params = params + step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-7:
            return params
    raise DoesNotFit


def jacobian(function, params, step=1e-5):
    """Central differences, along a last axis."""
    changes = [function(params + h) - function(params - h) for h in step * np.eye(len(params))]
    return np.stack(changes, axis=-1) / (2 * step)


class Model:
    """`means` has a column for each class, or else one, and is at an offset of zero."""

    links = 1
    has_means = True

    def dispersion(self, params, x):
        return 1.0

    def share(self, x, weights):
        """The share of the deviance that these columns explain."""
        with_them, without = (
            self.deviance(fitted(self, own, weights), own, weights) for own in (x, x[:, :0])
        )
        return 1 - with_them / without

    def for_means(self, params, x, weights, influence):
        """The parameters that `means` needs, and each row's influence on them."""
        return params, influence

    def predictions(self, params, x):
        return self.means(params, x)

    def noise(self, params, x):
        """The variance of one row, in the units of `predictions`."""
        return np.mean(np.sum((self.observed - self.predictions(params, x)) ** 2, axis=1))


@dataclass
class Glm(Model):
    """With `trials`, y is the proportion of successes."""

    family: str
    y: np.ndarray
    offset: np.ndarray | float = 0.0
    trials: np.ndarray | float = 1.0

    @property
    def size(self):
        """The rows, or the rarer outcomes if there are fewer of those."""
        if self.family == "binomial":
            return min(len(self.y), *(np.sum(self.trials * y) for y in (self.y, 1 - self.y)))
        return min(len(self.y), self.y.sum()) if self.family == "poisson" else len(self.y)

    @property
    def observed(self):
        return (self.y * np.exp(-self.offset))[:, None]

    def start(self, x, weights):
        link = {"gaussian": float, "binomial": logit}.get(self.family, np.log)
        return np.append(np.zeros(x.shape[1]), link(self.observed.mean()))

    def means(self, params, x):
        return self._moments(x @ params[:-1] + params[-1])[0][:, None]

    def scores(self, params, x, weights):
        mean, slope, variance = self._moments(x @ params[:-1] + params[-1] + self.offset)
        columns = np.column_stack([x, np.ones(len(x))])
        pull = weights * self.trials * slope / variance
        return columns * (pull * (self.y - mean))[:, None], columns.T * (pull * slope) @ columns

    def dispersion(self, params, x):
        mean, _, variance = self._moments(x @ params[:-1] + params[-1] + self.offset)
        return np.sum(self.trials * (self.y - mean) ** 2 / variance) / (len(x) - len(params))

    def deviance(self, params, x, weights):
        y, mean = self.y, self._moments(x @ params[:-1] + params[-1] + self.offset)[0]
        if self.family == "gaussian":
            return weights @ (y - mean) ** 2
        if self.family == "binomial":  # of single trials
            return -2 * (weights * self.trials) @ (xlogy(y, mean) + xlogy(1 - y, 1 - mean))
        if self.family == "poisson":
            return 2 * weights @ (xlogy(y, y / mean) - y + mean)
        return 2 * weights @ (y / mean - 1 - np.log(y / mean))

    def _moments(self, link):
        """The mean, its derivative, and the variance function."""
        if self.family == "gaussian":
            return link, 1.0, 1.0
        if self.family == "binomial":
            mean = expit(link)
            return mean, mean * (1 - mean), mean * (1 - mean)
        mean = np.exp(link)
        return mean, mean, mean if self.family == "poisson" else mean**2


@dataclass
class Classes(Model):
    y: np.ndarray
    count: int

    @property
    def observed(self):
        return np.eye(self.count)[self.y]

    def scores(self, params, x, weights):
        chances = self.means(params, x)
        slopes = jacobian(lambda own: self.means(own, x), params)
        relative = slopes * (weights[:, None] / chances)[:, :, None]
        return relative[np.arange(len(x)), self.y], np.tensordot(relative, slopes, [(0, 1), (0, 1)])

    def deviance(self, params, x, weights):
        return -2 * weights @ np.log(self.means(params, x)[np.arange(len(x)), self.y])


class Ordinal(Classes):
    """Proportional odds."""

    @property
    def size(self):
        counts = self.observed.sum(axis=0)
        return (len(self.y) - counts.max()) * counts.all()

    def start(self, x, weights):
        return np.append(np.zeros(x.shape[1]), logit(self.observed.mean(axis=0).cumsum()[:-1]))

    def means(self, params, x):
        slopes, thresholds = np.split(params, [x.shape[1]])
        return np.diff(expit(thresholds - (x @ slopes)[:, None]), prepend=0, append=1)


class Multinomial(Classes):
    """Log odds against the first class."""

    @property
    def links(self):
        return self.count - 1

    @property
    def size(self):
        return self.observed.sum(axis=0).min()

    def start(self, x, weights):
        return np.zeros((x.shape[1] + 1) * self.links)

    def means(self, params, x):
        slopes = params[: -self.links].reshape(self.links, x.shape[1])
        odds = x @ slopes.T + params[-self.links :]
        return softmax(np.column_stack([np.zeros(len(x)), odds]), axis=1)


class Cox(Model):
    """With Efron's ties. `means` is survival at `horizon`, and needs a single stratum.

    The rows of a small stratum are dependent, so with `pools` its first row takes all its scores.
    """

    def __init__(self, times, events, strata, pools=False):
        self.events, self.size = np.flatnonzero(events), events.sum()
        self.times, self.has_means = times[self.events], not strata.any()
        self.horizon = float(np.median(times))
        first, place = np.unique(strata, return_index=True, return_inverse=True)[1:]
        self.holder = first[place] if pools else np.arange(len(times))
        together = strata[self.events, None] == strata
        tied = together & events & (self.times[:, None] == times)
        ties = tied[:, self.events]
        gone = np.tril(ties, -1).sum(axis=1) / ties.sum(axis=1)
        self.at_risk = (together & (self.times[:, None] <= times)) - gone[:, None] * tied
        self.over_ties = ties / ties.sum(axis=1)

    def start(self, x, weights):
        return np.zeros(x.shape[1])

    def scores(self, params, x, weights):
        risks, totals, mass, centres = self._risk_sets(params, x, weights)
        steps = mass / totals
        expected = risks * (steps @ self.at_risk)
        scores = risks[:, None] * (self.at_risk.T @ (steps[:, None] * centres))
        scores -= expected[:, None] * x
        own = x[self.events] - self.over_ties @ centres
        scores[self.events] += weights[self.events, None] * own
        held = np.zeros_like(scores)
        np.add.at(held, self.holder, scores)
        return held, x.T * expected @ x - centres.T * mass @ centres

    def share(self, x, weights):
        def likelihood(params):
            _, totals, mass, _ = self._risk_sets(params, x, weights)
            return weights[self.events] @ (x[self.events] @ params) - mass @ np.log(totals)

        if not x.shape[1]:
            return 0.0
        gain = likelihood(fitted(self, x, weights)) - likelihood(self.start(x, weights))
        return 1 - np.exp(-2 * gain / weights[self.events].sum())

    def for_means(self, params, x, weights, influence):
        """The cumulative baseline hazard joins the parameters."""
        risks, totals, mass, centres = self._risk_sets(params, x, weights)
        early = self.times <= self.horizon
        steps = early * mass / totals
        own = -risks * (steps / totals @ self.at_risk) - influence @ (steps @ centres)
        own[self.events] += weights[self.events] * (self.over_ties @ (early / totals))
        return np.append(params, steps.sum()), np.column_stack([influence, own])

    def means(self, params, x):
        return np.exp(-params[-1] * np.exp(x @ params[:-1]))[:, None]

    def predictions(self, params, x):
        """Log relative hazards, about their mean."""
        return ((x - x.mean(axis=0)) @ params)[:, None]

    def noise(self, params, x):
        return len(x) / self.size

    def _risk_sets(self, params, x, weights):
        risks = weights * np.exp(x @ params)
        totals = self.at_risk @ risks
        centres = self.at_risk @ (risks[:, None] * x) / totals[:, None]
        return risks, totals, self.over_ties @ weights[self.events], centres
