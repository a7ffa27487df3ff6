import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.formula.api import ols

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


def test_pairs_that_are_also_given_as_a_surveys_strata_keep_their_error():
    rng, rows = np.random.default_rng(0), np.arange(400)
    table = pd.DataFrame(rng.normal(size=(400, 2)), columns=["a", "x"])
    table = table.assign(t=1, case=rows % 2, pair=rows // 2)
    null = "Surv(t, case) ~ a + x + strata(pair)"
    plain, stratified = (fit(null, table, strata=own).contrast("a") for own in (None, "pair"))
    assert stratified.tidy().se[0] == pytest.approx(plain.tidy().se[0], rel=0.05)


@pytest.mark.parametrize("strata", [None, "pair"])
@pytest.mark.parametrize(
    "null", ["y ~ a + fixed(pair)", "y ~ a + C(pair)", "Surv(t, event) ~ a + strata(pair)"]
)
def test_matched_clusters_have_the_error_of_their_pairs(null, strata):
    """Pairs are independent whatever their intercepts do, so their sandwich is the oracle."""
    rng, cluster = np.random.default_rng(0), np.arange(800) // 10
    y = rng.normal(0, 0.7, 80)[cluster] + rng.normal(size=800)
    table = pd.DataFrame({"y": y, "a": cluster % 2, "cluster": cluster, "pair": cluster // 2})
    table = table.assign(t=np.exp(y), event=1)
    if null.startswith("y"):
        usual = ols("y ~ a + C(pair)", table).fit(
            cov_type="cluster", cov_kwds={"groups": table.pair}
        )
    else:
        usual = PHReg(table.t, table[["a"]], strata=table.pair).fit(groups=table.pair)
    ours = fit(null, table, groups="cluster", strata=strata).contrast("a", scale="link").tidy()
    assert ours.se[0] == pytest.approx(np.asarray(usual.bse)[-1], rel=0.15)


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
