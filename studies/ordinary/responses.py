"""Responses for which the usual model is right.

Each is the quantile, at `u`, of its law given the `link`. A design makes `u` dependent between
rows and leaves it uniform, so every response crosses with every design. To add one, write such a
function and list it in `RESPONSES`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit, logit, softmax

from studies.ordinary.usual import Cox, Glm, Model, Multinomial, Ordinal

SMALL_STRATUM = 10


@dataclass
class Response:
    """The user's `columns` are in `unit`s of the usual model's, and the link in `link_unit`s."""

    left: str
    columns: dict
    model: Model
    options: dict = field(default_factory=dict)
    terms: tuple[str, ...] = ()
    unit: float = 1.0
    link_unit: float = 1.0
    scales: tuple[str, ...] = ("difference", "ratio")
    time_unit: float | None = None
    new_columns: dict = field(default_factory=dict)  # what new rows need besides features
    rewrite: Callable = lambda table, options: (table, options)


def any_unit(rng):
    return 10.0 ** rng.choice([-15, -3, 0, 0, 0, 0, 4, 15])


def gaussian(rng, link, u, is_coarse):
    law = [stats.norm(), stats.t(6), stats.gamma(4)][rng.integers(3)]
    y = rng.choice([0, 50]) + link + rng.choice([0.3, 1, 2]) * (law.ppf(u) - law.mean()) / law.std()
    y, unit = y.round(1) if is_coarse or rng.random() < 0.2 else y, any_unit(rng)
    model = Glm("gaussian", y)
    return Response("y", {"y": y * unit}, model, unit=unit, link_unit=unit, scales=("difference",))


def binary(rng, link, u, is_coarse):
    y = 1 * (u < expit(link + logit(rng.choice([0.15, 0.4, 0.7]))))
    shown = [y, y == 1, np.array(["no", "yes"])[y]][rng.integers(3)]
    return Response("y", {"y": shown}, Glm("binomial", y), {"family": "binomial"})


def trials(rng, link, u, is_coarse):
    most = rng.choice([5, 30, 200, 3_000_000])
    count = rng.integers(most // 3 + 1, most, len(u)) if rng.integers(2) else np.full(len(u), most)
    chance = expit(link + rng.choice([-2, 0]))
    if rng.integers(2):
        size = rng.choice([5, 50])
        successes = rng.binomial(count, stats.beta.ppf(u, size * chance, size * (1 - chance)))
    else:
        successes = stats.binom.ppf(u, count, chance).astype(int)
    model = Glm("binomial", successes / count, trials=count)
    return Response("cbind(yes, no)", {"yes": successes, "no": count - successes}, model)


def counts(rng, link, u, is_coarse):
    exposure = rng.choice([0.5, 1, 2, 4], len(u)) if rng.integers(2) else np.ones(len(u))
    mean, size = rng.choice([0.7, 3, 3, 40, 40, 1e6]) * exposure * np.exp(link), rng.choice([2, 10])
    if rng.integers(2):
        y = rng.poisson(mean * stats.gamma.ppf(u, size) / size)
    else:
        y = stats.poisson.ppf(u, mean).astype(int)
    response = Response("y", {"y": y}, Glm("poisson", y, np.log(exposure)), {"family": "poisson"})
    if np.ptp(exposure):
        unit = any_unit(rng)
        response.columns["exposure"], response.terms = exposure / unit, ("offset(log(exposure))",)
        response.unit, response.new_columns = unit, {"exposure": 1.0}
    return response


def costs(rng, link, u, is_coarse):
    shape, unit = rng.choice([1, 3, 20]), any_unit(rng)
    y = np.exp(link) * stats.gamma.ppf(u, shape) / shape
    y = np.ceil(20 * y) / 20 if is_coarse else y
    return Response("y", {"y": y * unit}, Glm("gamma", y), {"family": "gamma"}, unit=unit)


def grades(rng, link, u, is_coarse):
    count = rng.integers(3, 7)
    thresholds = logit(rng.dirichlet(np.full(count, 6)).cumsum()[:-1])
    y = np.searchsorted(thresholds, link + logit(u))
    labelled = pd.Categorical.from_codes(y, list("FEDCBA")[:count], ordered=True)
    shown = labelled if rng.integers(2) else y + 1
    return Response("y", {"y": shown}, Ordinal(y, count), {"family": "ordinal"})


def choices(rng, link, u, is_coarse):
    count = rng.integers(3, 5)
    odds = np.outer(link, [0, 1, -0.7, 0.4][:count]) + rng.normal(0, 0.3, count)
    y = (softmax(odds, axis=1).cumsum(axis=1)[:, :-1] < u[:, None]).sum(axis=1)
    shown = np.array(["bus", "car", "foot", "train"])[y]
    return Response("y", {"y": shown}, Multinomial(y, count), {"family": "multinomial"})


def survival(rng, link, u, is_coarse, stratum_size=None):
    n, unit = len(u), any_unit(rng)
    strata = np.arange(n) // (stratum_size or n)
    baselines = rng.normal(0, 0.5, strata.max() + 1)[strata]
    life = (-np.log(u) / np.exp(link + baselines)) ** rng.choice([0.5, 1])
    end = rng.exponential(rng.choice([1, 5]), n)
    times, events = np.minimum(life, end), life < end
    if is_coarse or rng.integers(2):
        steps = rng.choice([4, 20])
        times = np.ceil(steps * times) / steps
    model = Cox(times, events, strata, pools=(stratum_size or n) <= SMALL_STRATUM)
    columns = {"t": times * unit, "dead": events * 1}
    response = Response("Surv(t, dead)", columns, model, time_unit=unit)
    if stratum_size:
        response.columns["block"], response.terms = strata, ("strata(block)",)
        response.scales = ("ratio",)
    return response


def stratified(rng, link, u, is_coarse):
    return survival(rng, link, u, is_coarse, rng.choice([2, 4, SMALL_STRATUM, len(u) // 3 + 1]))


def matched(rng, link, u, is_coarse):
    """The case of a set is the first to fail, which is the conditional logistic model."""
    sets = np.arange(len(u)) // rng.choice([2, 2, 4, SMALL_STRATUM])
    life = pd.Series(-np.log(u) / np.exp(link))
    case = (life == life.groupby(sets).transform("min")).to_numpy()
    model = Cox(np.ones(len(u)), case, sets, pools=True)
    columns = {"t": 1, "case": case * 1, "block": sets}
    return Response("Surv(t, case)", columns, model, terms=("strata(block)",), scales=("ratio",))


def spells(rng, link, u, is_coarse):
    """Follow-up that is cut in two, which changes no risk set."""

    def split(table, options):
        table = table.assign(start=0.0, person=np.arange(len(table)))
        cut = table.t * rng.uniform(0.2, 0.8, len(table)) if rng.integers(2) else table.t.median()
        early = table.assign(t=cut, dead=0)[table.t > cut]
        late = table.assign(start=np.where(table.t > cut, cut, 0))
        if not options.keys() & {"groups", "time", "frequencies"}:
            options = options | {"groups": "person"}
        return pd.concat([early, late]), options

    return replace(survival(rng, link, u, is_coarse), left="Surv(start, t, dead)", rewrite=split)


RESPONSES = {
    "gaussian": gaussian,
    "binary": binary,
    "trials": trials,
    "poisson": counts,
    "gamma": costs,
    "ordinal": grades,
    "multinomial": choices,
    "cox": survival,
    "cox, strata": stratified,
    "cox, matched sets": matched,
    "cox, split spells": spells,
}
