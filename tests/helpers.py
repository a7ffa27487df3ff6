import numpy as np
import pandas as pd
import pytest

import rfinfer as rfi

METHODS = ("calibrated", "wald", "projection")
QUICK = {
    "calibrated": {"n_trees": 200},
    "wald": {"n_trees": 200},
    "projection": {"n_trees": 200, "n_projections": 300, "projection_dim": 2},
}


def simulate(n=200, seed=0, interaction=0.5):
    rng = np.random.default_rng(seed)
    a, b, c = rng.random((3, n))
    kind = rng.choice(["red", "green", "blue"], n)
    y = a + np.sin(3 * b) + interaction * a * b + 0.3 * (kind == "red") + rng.normal(0, 0.3, n)
    return pd.DataFrame({"y": y, "a": a, "b": b, "c": c, "kind": kind})


def run(formula, data, method="calibrated", **options):
    return rfi.forest_test(formula, data, method=method, **{"seed": 1, **QUICK[method], **options})


def fit(formula, data, **options):
    return rfi.forest(formula, data, **{"seed": 1, "n_trees": 200, **options})


def assert_same(first, second, tolerance=1e-6):
    """The statistic is compared too, since a p-value of 0 or 1 would match anything."""
    assert first.statistic == pytest.approx(second.statistic, rel=tolerance)
    assert first.pvalue == pytest.approx(second.pvalue, rel=100 * tolerance, abs=1e-300)


def refused(pattern):
    return pytest.raises(rfi.RFInferError, match=pattern)


def warned(pattern):
    return pytest.warns(rfi.RFInferWarning, match=pattern)
