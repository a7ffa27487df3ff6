import numpy as np
import pytest
from scipy import stats

from rfinfer.pooling.rules import pooled_pvalue, rubin


@pytest.mark.parametrize(
    ("complete_df", "df", "fmi"), [(20, 3.95554966, 0.71105009), (np.inf, 8.49013993, 0.66502725)]
)
def test_rubins_rules_give_the_numbers_of_mice(complete_df, df, fmi):
    """From mice 3.19's pool.scalar, with k = 1 and n = 21 or Inf."""
    estimates, variances = np.array([[1.2, 0.7, 1.9, 1.1], [0.2, 0.25, 0.18, 0.22]])
    found = rubin(estimates[:, None], variances[:, None, None], np.array([complete_df]))
    assert [part.item() for part in found] == pytest.approx([1.225, 0.52395833, df, fmi])


@pytest.mark.parametrize("pvalue", [1e-200, 0.003, 0.5, 1.0])
@pytest.mark.parametrize("m", [2, 200])
def test_imputations_that_agree_keep_their_pvalue(pvalue, m):
    assert pooled_pvalue(np.full(m, pvalue), 2.3) == pytest.approx(pvalue, rel=1e-6, abs=0)


def test_for_one_clear_estimate_the_rule_is_near_rubins():
    deviates = np.random.default_rng(0).normal(4, 0.6, 40)
    found = rubin(deviates[:, None], np.ones((40, 1, 1)), np.array([np.inf]))
    rubins = 2 * stats.t.sf(found.estimates / np.sqrt(found.covariance), found.df).item()
    assert pooled_pvalue(2 * stats.norm.sf(deviates), 1) == pytest.approx(rubins, rel=0.25)


@pytest.mark.parametrize(("df", "m"), [(1, 5), (9, 5), (25, 20)])
def test_the_level_holds_when_half_of_the_information_is_missing(df, m):
    rng = np.random.default_rng(df)
    estimates = rng.normal(0, np.sqrt(2), (400, 1, df)) + rng.normal(size=(400, m, df))
    pvalues = stats.chi2.sf(np.sum(estimates**2, axis=2), df)
    rate = np.mean([pooled_pvalue(own, df) <= 0.1 for own in pvalues])
    assert 0.04 < rate < 0.13 < np.mean(np.median(pvalues, axis=1) <= 0.1)
