"""Distributions of features and of responses. Each takes a generator first."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr, ndtri


def names(width):
    return ["a", "b", "c", "d"][:width] if width <= 4 else ["a", "b", *conditioning(width - 2)]


def conditioning(count):
    return [f"z{number}" for number in range(1, count + 1)]


def copula(width, correlation=0.0):
    """Uniform features with an equicorrelated Gaussian copula."""

    def draw(rng, n):
        shared, own = rng.normal(size=(n, 1)), rng.normal(size=(n, width))
        normal = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
        return pd.DataFrame(ndtr(normal), columns=names(width))

    return draw


def curved(rng, n):
    a = rng.random(n)
    return pd.DataFrame({"a": a, "b": 3 * (a - 0.5) ** 2 + 0.25 * rng.random(n)})


def skewed(rng, n):
    return np.exp(ndtri(copula(2, 0.5)(rng, n)))


def discrete(rng, n):
    x = copula(2, 0.5)(rng, n)
    return pd.DataFrame({"a": np.floor(4 * x.a), "b": np.maximum(x.b - 0.7, 0)})


def unbalanced(rng, n):
    x = copula(2, 0.5)(rng, n)
    return x.assign(a=np.array(list("pqrs"))[np.searchsorted([0.7, 0.9, 0.97], x.a)])


def three_by_two(shares):
    def draw(rng, n):
        return pd.DataFrame(
            {"a": rng.choice(list("pqr"), n, p=shares), "b": rng.choice(list("uv"), n)}
        )

    return draw


def proxy(rng, n):
    b, c = rng.random((2, n))
    return pd.DataFrame({"a": b + 0.1 * rng.normal(size=n), "b": b, "c": c})


def driven_by_products(rng, n):
    """The tested features depend on the others through an interaction and a curve."""
    x = copula(7, 0.3)(rng, n)
    drive = 4 * (x.z1 - 0.5) * (x.z2 - 0.5) + np.sin(5 * x.z3) / 2
    return x.assign(a=drive + 0.4 * rng.normal(size=n), b=drive + 0.4 * rng.normal(size=n))


def sites(rng, n):
    """Fifty sites, each with its own typical a and b."""
    site = rng.integers(50, size=n)
    a, b = np.sin(7.0 * site) + rng.normal(size=(2, n))
    return pd.DataFrame({"a": a, "b": b, "c": pd.Categorical(site)})


def clustered(shared_a=0.5):
    """Clusters of ten rows whose features are correlated within and between columns."""

    def draw(rng, n):
        cluster = np.arange(n) // 10
        between = ndtri(copula(2, 0.5)(rng, cluster[-1] + 1).to_numpy())[cluster]
        within, shared = ndtri(copula(2, 0.5)(rng, n).to_numpy()), np.array([shared_a, 0.5])
        normal = np.sqrt(shared) * between + np.sqrt(1 - shared) * within
        return pd.DataFrame(ndtr(normal), columns=names(2)).assign(cluster=cluster)

    return draw


def gaussian(scale):
    return lambda rng, mean, x: mean + scale * rng.normal(size=len(x))


def heteroscedastic(rng, mean, x):
    return mean + 2 * (x.a * x.b) ** 2 * rng.normal(size=len(x))


def heavy_tailed(rng, mean, x):
    return mean + 0.3 * rng.standard_t(3, len(x))


def lognormal(rng, mean, x):
    return mean + 0.3 * rng.lognormal(size=len(x))


def coin(rng, mean, x):
    return (rng.random(len(x)) < mean).astype(int)


def logistic(rng, link, x):
    return coin(rng, expit(link), x)


def poisson(rng, link, x):
    return rng.poisson(np.exp(link))


def overdispersed(rng, link, x):
    return rng.poisson(np.exp(link) * rng.gamma(2, 1 / 2, len(x)))


def random_intercept(rng, mean, x):
    intercepts = rng.normal(size=x.cluster.max() + 1)
    return mean + 0.5 * intercepts[x.cluster] + 0.5 * rng.normal(size=len(x))
