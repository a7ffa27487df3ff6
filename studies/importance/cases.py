"""Laws whose importance is known."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit, softmax

NAMES = list("abcdef")
TERMS = [*NAMES, ["a", "b"], ["e", "f"]]  # e and f never matter
THRESHOLDS = np.array([-1.0, 0.3, 1.5])
_CLUSTERINGS = {
    "clusters": lambda row: {"unit": row // 10},
    "whole clusters": lambda row: {"unit": row // 10},
    "crossed": lambda row: {"unit": row // 20, "period": row % 20},
}


def lines(a, b, c, d):
    return a + 0.5 * b + 0.25 * c + 0.1 * d


def curves(a, b, c, d):
    return np.sin(2 * a) + 0.7 * b * c + 0.5 * (d > 0.5)


def faint(a, b, c, d):
    return 0.8 * a + 0.15 * b * c + 0.2 * np.cos(3 * d)


def rugged(a, b, c, d):
    return 3 * np.sin(a + b) + 2 * (b > 0) * (c > 0) + np.abs(d) * np.tanh(a)


def mild(a, b, c, d):
    return 0.9 * np.tanh(a) + 0.6 * np.abs(b) + 0.3 * c - 0.5


def nothing(a, b, c, d):
    return 0 * a


@dataclass(frozen=True)
class Case:
    """Normal features, whose correlation falls by a factor `tie` at each step along aebfcd."""

    name: str
    signal: Callable
    tie: float = 0.0
    family: str = "gaussian"
    design: str = ""
    rows: int = 500
    options: dict = field(default_factory=dict)

    @property
    def covariance(self):
        places = np.array(["aebfcd".index(name) for name in NAMES])
        return self.tie ** np.abs(places[:, None] - places)

    def link(self, x):
        return self.signal(*np.moveaxis(x, -1, 0)[:4])

    def features(self, rng, n):
        return rng.normal(size=(n, len(NAMES))) @ np.linalg.cholesky(self.covariance).T

    def chances(self, link):
        """Of each class, along a last axis."""
        if self.family == "binomial":
            return np.stack([expit(-link), expit(link)], axis=-1)
        if self.family == "multinomial":
            return softmax(link[..., None] * np.array([-1, 0, 1]), axis=-1)
        return np.diff(expit(THRESHOLDS - link[..., None]), prepend=0, append=1)

    def respond(self, rng, link):
        if self.family == "gaussian":
            if self.design == "uneven":
                return {"y": link + (rng.exponential(size=len(link)) - 1) * self.spread(link)}
            return {"y": link + self.shared(rng, rng.normal(size=len(link)))}
        if self.family == "poisson":
            return {"y": rng.poisson(np.exp(link))}
        if self.family == "gamma":
            return {"y": rng.gamma(2, np.exp(link) / 2)}
        if self.family == "cox":
            time, end = rng.exponential(np.exp(-link)), rng.exponential(2, len(link))
            return {"time": np.minimum(time, end), "event": time <= end}
        return {"y": np.sum(self.chances(link).cumsum(axis=1) < rng.random((len(link), 1)), axis=1)}

    def spread(self, link):
        return 0.5 + expit(2 * link) if self.design == "uneven" else 1 + 0 * link

    def shared(self, rng, values):
        """Standard normal values, made alike within clusters or along a series."""
        if self.design in _CLUSTERINGS:
            codes = _CLUSTERINGS[self.design](np.arange(len(values))).values()
            parts = [values, *(rng.permutation(values)[own] for own in codes)]
            return np.sum(parts, axis=0) / len(parts) ** 0.5
        if self.design == "series":
            from scipy.signal import lfilter

            return lfilter([0.8], [1, -0.6], values, axis=0)
        return values

    def draw(self, rng):
        """A formula, a table and the model's options."""
        x, order = self.features(rng, self.rows), np.arange(self.rows)
        extra, options = {}, dict(self.options)
        if self.design in _CLUSTERINGS:
            x, extra = self.shared(rng, x), _CLUSTERINGS[self.design](order)
            options["groups"] = tuple(extra) if len(extra) > 1 else "unit"
            if self.design == "whole clusters":  # a and e are the same throughout a cluster
                x[:, [0, 4]] = self.features(rng, self.rows)[extra["unit"]][:, [0, 4]]
        elif self.design == "series":
            x, extra, options["time"] = self.shared(rng, x), {"step": order}, "step"
        elif self.design == "weights":  # rows with a positive a are three times as often sampled
            x = self.features(rng, 4 * self.rows)
            x = x[rng.random(len(x)) < np.where(x[:, 0] > 0, 1, 1 / 3)][: self.rows]
            extra, options["weights"] = {"w": np.where(x[:, 0] > 0, 1, 3)}, "w"
        table = pd.DataFrame(x, columns=NAMES).assign(**self.respond(rng, self.link(x)), **extra)
        if self.family == "cox":
            return f"Surv(time, event) ~ {' + '.join(NAMES)}", table, options
        return f"y ~ {' + '.join(NAMES)}", table, options | {"family": self.family}


CASES = [
    Case("Lines", lines),
    Case("Lines, 100 rows", lines, 0.5, rows=100),
    Case("Noise", nothing, 0.5),
    Case("Curves and a product", curves, 0.5),
    Case("Curves, 3,000 rows", curves, 0.5, rows=3000),
    Case("Faint curves", faint),
    Case("Strong and rugged", rugged, 0.5),
    Case("Proxies (r = 0.9)", curves, 0.9),
    Case("Skewed, uneven noise", curves, 0.5, design="uneven"),
    Case("Assuming smoothness", curves, 0.7, options={"assume": "smooth"}),
    Case("50 clusters", lines, 0.5, design="clusters"),
    Case("Features of whole clusters", lines, design="whole clusters"),
    Case("25 by 20 crossed clusters", lines, 0.5, design="crossed"),
    Case("Time series", lines, 0.5, design="series"),
    Case("Sampling weights", lines, 0.5, design="weights"),
    Case("Binomial", curves, 0.5, "binomial"),
    *(Case(f.title(), mild, 0.5, f) for f in ("poisson", "gamma", "multinomial", "ordinal", "cox")),
]
