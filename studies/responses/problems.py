"""True nulls and true effects for survival, classes, costs and straight lines.

A design gives features and a link. A family's `draw` turns that link into a response.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from studies.calibration.problems import Problem, blurred, lettered

ROWS = 300
MATTERS, ADDS = "significance(a | b + c)", "partial(a, b | c)"
PROPORTIONAL = "proportional(a | b + c)"


@dataclass(frozen=True)
class Compared(Problem):
    """`peer` names the usual test in peers.R."""

    peer: str | None = None


# ---- Designs: (the null, features, link)


def confounded(rng):
    """The feature and the response both follow one curve in b."""
    x = lettered(rng, ROWS, 3)
    curve = np.cos(6 * x.b)
    return MATTERS, x.assign(a=blurred(rng, curve)), curve + x.c


def proxy(rng):
    """The feature is a noisy copy of an interaction that drives the response."""
    x = lettered(rng, ROWS, 3)
    shared = np.sin(4 * x.b) * (3 * x.c - 1) + (x.b > 0.6)
    return MATTERS, x.assign(a=blurred(rng, shared, 0.4)), 1.5 * shared


def additive(rng):
    x = lettered(rng, ROWS, 3, 0.5)
    return ADDS, x, 6 * (x.a - 0.5) ** 2 + np.sin(5 * x.b) + x.c


def plain(rng, slope=0.0, cut=None):
    """The usual model is true. With a `cut`, the feature is an indicator."""
    x = lettered(rng, ROWS, 3)
    x = x if cut is None else x.assign(a=1.0 * (x.a > cut))
    return MATTERS, x, slope * x.a + 1.5 * x.b - x.c


def straight(rng, bend=np.zeros_like):
    x = lettered(rng, ROWS, 3)
    return "linear(a) + b + c", x, 2 * x.a + bend(x.a) + np.sin(5 * x.b) + x.c**2


def straight_skewed(rng):
    """A line in the values, which is a sharp bend in the ranks."""
    null, x, link = straight(rng)
    skewed = np.exp(blurred(rng, x.b))
    return null, x.assign(a=skewed), link - 2 * x.a + skewed / 2


def straight_proxy(rng):
    _, x, link = proxy(rng)
    return "linear(a | b + c)", x, link + x.a


def all_straight(rng):
    return "linear(a + b + c)", *plain(rng, 1.0)[1:]


# ---- Responses: the columns that a link gives


def numbers(rng, x, link, uneven=0.0):
    return {"y": blurred(rng, link, np.exp(uneven * (x.a - 0.5)))}


def events(rng, x, link):
    return {"y": 1 * (rng.logistic(size=ROWS) < link)}


def _stays(rng, x, leaving):
    """Times of censoring, which come sooner as a rises, by `leaving`."""
    return rng.exponential(size=ROWS) / np.exp(leaving * (x.a - x.a.mean()))


def _censored(failure, censoring):
    return {"time": np.minimum(failure, censoring), "event": 1 * (failure <= censoring)}


def times(rng, x, link, follow_up=2.0, leaving=0.0, visits=None):
    """Weibull times."""
    failure = (rng.exponential(size=ROWS) / np.exp(link)) ** (1 / 1.5)
    censoring = follow_up * _stays(rng, x, leaving)
    if visits:  # both are seen only at the next visit
        failure, censoring = np.ceil(failure * visits / 2), np.ceil(censoring * visits / 2)
        censoring = np.minimum(censoring, visits)
    return _censored(failure, censoring)


def late_entry(rng, x, link):
    """Rows enter later as a rises, in two strata whose baselines differ."""
    start, site = rng.random(ROWS) * x.a.rank(pct=True), 1 * (blurred(rng, x.a) > x.a.mean())
    shape = 1 + site
    failure = (start**shape + rng.exponential(size=ROWS) / np.exp(link)) ** (1 / shape)
    stop = np.minimum(failure, start + 2 * rng.exponential(size=ROWS))
    return {"start": start, "time": stop, "event": 1 * (failure == stop), "site": site}


def fading(rng, x, link, of="b", size=2.0, leaving=0.0):
    """One feature's effect changes at time 0.5."""
    early, late = (np.exp(link + sign * size / 2 * (x[of] - 0.5)) for sign in (1, -1))
    hazard = rng.exponential(size=ROWS)
    failure = np.where(hazard < early / 2, hazard / early, 0.5 + (hazard - early / 2) / late)
    return _censored(failure, 3 * _stays(rng, x, leaving))


def classes(rng, x, link, shares=(1, 1, 1)):
    """The link's pull on the log odds runs evenly from -1 in the first class to 1 in the last."""
    logs = np.log(shares) + np.outer(link, np.linspace(-1, 1, len(shares)))
    return {"y": (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)}


def ratings(rng, x, link, cuts=(-1.5, -0.5, 0.5, 1.5), uneven=0.0):
    """With `uneven`, the odds are not proportional in b."""
    noise = rng.logistic(size=ROWS) * np.exp(uneven * (x.b - 0.5))
    return {"y": np.digitize(link + noise, cuts)}


def costs(rng, x, link, shape=2.0, uneven=0.0):
    shapes = shape * np.exp(uneven * (x.a.rank(pct=True) - 0.5))
    return {"y": np.exp(link) * rng.gamma(shapes) / shapes}


def lognormal_costs(rng, x, link):
    return {"y": np.exp(blurred(rng, link))}


def make(design, draw, null, rng):
    own, x, link = design(rng)
    data = x.assign(**draw(rng, x, link - link.mean()))
    if "start" in data:
        return f"Surv(start, time, event) ~ {own} + strata(site)", data
    return f"{'y' if 'y' in data else 'Surv(time, event)'} ~ {null or own}", data


def _problem(kind, name, design, draw, peer, family=None, null=None):
    options = {"family": family} if family else {}
    label = f"{kind.removesuffix(' null')}: {name}"
    return Compared(label, kind, partial(make, design, draw, null), options, peer)


def _family(kind, family, peer, nulls, effects):
    """A case is (design, draw). The usual test of additivity is that of a product."""
    for suffix, cases in ((" null", nulls), ("", effects)):
        for name, (design, draw) in cases.items():
            own = f"{peer} product" if design is additive else peer
            yield _problem(kind + suffix, name, design, draw, own, family)


p = partial
_proportional = p(_problem, peer="zph", null=PROPORTIONAL)
RARE, HIGH = p(classes, shares=(20, 4, 1)), p(ratings, cuts=(1, 2.2, 3.5))
PROBLEMS = [
    *_family(
        "survival", None, "coxph",
        {
            "Cox model true": (plain, times),
            "curved confounder": (confounded, times),
            "proxy": (proxy, times),
            "additive curves": (additive, times),
            "censoring follows the feature": (confounded, p(times, leaving=1.0)),
            "90% censored": (confounded, p(times, follow_up=0.16)),
            "five distinct times": (confounded, p(times, visits=5)),
            "late entry and strata": (confounded, late_entry),
            "confounder's effect fades": (confounded, fading),
            "it fades, and censoring follows": (confounded, p(fading, leaving=1.0)),
            "one row in 20 exposed": (p(plain, cut=0.95), times),
        },
        {
            "slope": (p(plain, slope=0.75), times),
            "two arms": (p(plain, slope=0.42, cut=0.5), times),
            "slope, 90% censored": (p(plain, slope=2.0), p(times, follow_up=0.2)),
        },
    ),
    _proportional("survival null", "proportional curves", additive, times),
    _proportional("survival null", "proportional, but b fades", additive, fading),
    _proportional("survival", "proportional, a fades", plain, p(fading, of="a", size=1.8)),
    *_family(
        "multinomial", "multinomial", "multinom",
        {
            "curved confounder": (confounded, classes),
            "proxy": (proxy, classes),
            "additive curves": (additive, classes),
            "shares 20:4:1": (confounded, RARE),
            "shares 20:4:1, one row in 20 exposed": (p(plain, cut=0.95), RARE),
            "eight classes": (confounded, p(classes, shares=np.arange(3, 11))),
        },
        {
            "slope": (p(plain, slope=0.9), classes),
            "slope, five classes": (p(plain, slope=1.15), p(classes, shares=(1, 2, 3, 2, 1))),
        },
    ),
    *_family(
        "ordinal", "ordinal", "polr",
        {
            "curved confounder": (confounded, ratings),
            "proxy": (proxy, ratings),
            "additive curves": (additive, ratings),
            "70% in the lowest class": (proxy, HIGH),
            "odds not proportional": (confounded, p(ratings, uneven=2.5)),
            "odds not proportional, 70% lowest": (proxy, p(HIGH, uneven=2.5)),
        },
        {
            "slope": (p(plain, slope=1.1), ratings),
            "two arms, 70% lowest": (p(plain, slope=0.75, cut=0.5), HIGH),
        },
    ),
    *_family(
        "gamma", "gamma", "gamma",
        {
            "curved confounder": (confounded, costs),
            "proxy": (proxy, costs),
            "additive curves": (additive, costs),
            "shape 0.5": (confounded, p(costs, shape=0.5)),
            "spread follows the feature": (plain, p(costs, uneven=2.0)),
            "lognormal noise": (confounded, lognormal_costs),
        },
        {
            "slope": (p(plain, slope=0.43), costs),
            "two arms": (p(plain, slope=0.24, cut=0.5), costs),
        },
    ),
    *_family(
        "linear", None, "mgcv",
        {
            "beside curves": (straight, numbers),
            "skewed feature": (straight_skewed, numbers),
            "proxy": (straight_proxy, numbers),
            "spread follows the feature": (straight, p(numbers, uneven=2.0)),
            "linear model true": (all_straight, numbers),
        },
        {
            "parabola": (p(straight, bend=lambda a: 2.3 * a**2), numbers),
            "hinge": (p(straight, bend=lambda a: 2.2 * np.maximum(a - 0.7, 0)), numbers),
            "wave": (p(straight, bend=lambda a: 0.33 * np.sin(12 * a)), numbers),
        },
    ),
    _problem("linear null", "binomial", straight, events, None, "binomial"),
    _problem("linear null", "survival", straight, times, None),
    _problem("linear null", "shares 20:4:1", straight, RARE, None, "multinomial"),
]  # fmt: skip
