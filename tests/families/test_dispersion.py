"""Counts and trials with one treatment and one covariate, which are no table of cells."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from tests.helpers import fit

COUNTS = ("y", "y", sm.families.Poisson(), "poisson")
TRIALS = ("cbind(y, rest)", "y + rest", sm.families.Binomial(), "binomial")
CASES = {
    "overdispersed counts": (COUNTS, lambda rng: rng.negative_binomial(5, 0.05, 300), 0),
    "overdispersed trials": (TRIALS, lambda rng: rng.binomial(50, rng.beta(3, 3, 300)), 50),
    "huge counts": (COUNTS, lambda rng: rng.poisson(7e5, 300), 0),
    "huge trials": (TRIALS, lambda rng: rng.binomial(3_000_000, 0.4, 300), 3_000_000),
}


@pytest.mark.parametrize("case", CASES)
def test_a_true_null_stands_and_the_error_is_the_quasi_likelihoods(case):
    (ours, theirs, law, family), draw, trials = CASES[case]
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.integers(2, size=300), "x": rng.normal(size=300)})
    table = table.assign(y=draw(rng), rest=lambda d: trials - d.y)
    model = fit(f"{ours} ~ a + x", table, family=family)
    usual = smf.glm(f"{theirs} ~ a + x", table, family=law).fit(cov_type="HC1")
    assert model.contrast("a").tidy().se[0] == pytest.approx(usual.bse.a, rel=0.15)
    assert model.test("significance(a)").pvalue > 0.01
