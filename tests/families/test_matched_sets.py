import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.conditional_models import ConditionalLogit

from tests.helpers import fit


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
