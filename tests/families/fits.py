"""A plain Newton fit that uses nothing but a family's interface."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from tests.data.loaders import dataset


def table(n=300, seed=0):
    """Every kind of response, from one link in a and b."""
    rng = np.random.default_rng(seed)
    a, b, start = rng.normal(size=n), rng.random(n), rng.integers(4, size=n)
    link = 0.5 * a - b
    logs = np.outer(link, [0, 1, -1, 0.5]) + np.array([1, 1, -0.5, 0])
    columns = {
        "a": a,
        "b": b,
        "w": rng.lognormal(0, 0.5, n),
        "shift": rng.normal(0, 0.3, n),
        "copies": rng.integers(1, 4, n),
        "site": rng.integers(3, size=n),
        "start": start,
        "time": start + np.ceil(8 * rng.exponential(size=n) / np.exp(link)),
        "event": rng.random(n) < 0.7,
        "gaussian": link + rng.normal(size=n),
        "binomial": 1 * (rng.logistic(size=n) < link),
        "poisson": rng.poisson(np.exp(link)),
        "gamma": np.exp(link) * rng.gamma(2, size=n),
        "multinomial": (logs + rng.gumbel(size=(n, 4))).argmax(axis=1),
        "ordinal": np.digitize(link + rng.logistic(size=n), [-1.5, -0.5, 1]),
    }
    return pd.DataFrame(columns)


def maximised(formula, frame, family=None, **design):
    """Coefficients (link, term) of any constant, a and b; and each row's scores, in table order."""
    data = dataset(formula, frame, family, **design)
    response = data.likelihood()
    terms = data.values[:, [data.column_of("a"), data.column_of("b")]].T
    if data.family not in ("cox", "ordinal"):
        terms = np.vstack([np.ones(data.n_rows), terms])
    coefficients = np.zeros((response.n_links, len(terms)))
    for _ in range(40):
        working = response.at(coefficients @ terms)
        functions = terms * working.root
        information = working.information(functions, functions)
        step = np.linalg.solve(information, (working.residuals @ functions.T).ravel())
        coefficients += step.reshape(coefficients.shape)
    centred, rest = working.centred(functions[None])
    scores = centred[0] * working.residuals[0] + rest
    return SimpleNamespace(
        response=response,
        terms=terms,
        working=working,
        coefficients=coefficients,
        covariance=np.linalg.inv(information),
        scores=scores[:, data.source_rows.argsort()].T,
    )
