import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.duration.hazard_regression import PHReg

from tests.helpers import fit, run


@pytest.mark.parametrize("size", [2, 4])
def test_matched_sets_have_the_error_of_conditional_logistic_regression(size):
    rng = np.random.default_rng(size)
    a, x = rng.integers(2, size=(200, size)), rng.normal(size=(200, size))
    latent = 0.4 * a + 0.5 * x + rng.gumbel(size=x.shape)
    case = latent == latent.max(axis=1, keepdims=True)
    columns = {"a": a.ravel(), "x": x.ravel(), "case": 1 * case.ravel()}
    table = pd.DataFrame(columns | {"t": 1, "set": np.arange(200).repeat(size)})
    ours = fit("Surv(t, case) ~ a + x + strata(set)", table).contrast("a").tidy()
    usual = ConditionalLogit(table.case, table[["a", "x"]], groups=table["set"]).fit(disp=0)
    assert ours.estimate[0] == pytest.approx(usual.params.a, abs=usual.bse.a / 3)
    assert ours.se[0] == pytest.approx(usual.bse.a, rel=0.1)


def test_matched_pairs_keep_the_level():
    """Their two rows' residuals are opposite, and count once."""
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(12):
        a, x = rng.integers(2, size=200), rng.normal(size=200)
        latent = (0.5 * x + rng.gumbel(size=200)).reshape(100, 2)
        case = (latent == latent.max(axis=1, keepdims=True)).ravel()
        table = pd.DataFrame({"a": a, "x": x, "case": case, "t": 1, "pair": np.arange(200) // 2})
        rejected += run("Surv(t, case) ~ significance(a | x) + strata(pair)", table).pvalue < 0.05
    assert rejected <= 2  # with a chance of 0.98 at the level of 0.05


@pytest.mark.parametrize("size", [2, 5])
def test_small_strata_that_are_followed_to_the_end_have_coxs_error(size):
    rng = np.random.default_rng(size)
    a, x = rng.integers(2, size=600), rng.normal(size=600)
    time = rng.exponential(np.exp(-0.4 * a - 0.3 * x))
    table = pd.DataFrame({"a": a, "x": x, "time": time, "set": np.arange(600) // size})
    ours = fit("Surv(time) ~ a + x + strata(set)", table).contrast("a").tidy()
    usual = PHReg(time, table[["a", "x"]], strata=table["set"].to_numpy()).fit()
    assert ours.se[0] == pytest.approx(usual.bse[0], rel=0.1)
