import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.sandwich_covariance import cov_cluster, cov_cluster_2groups

from rfinfer.families import Working
from rfinfer.sampling import Sampling, added, by_cluster, tally_of_scores
from rfinfer.sampling import noise_of as pooled_noise
from rfinfer.sampling.leverage import unshrunk


def least_squares(x, y):
    return sm.OLS(y, sm.add_constant(x)).fit()


def noise_of(fit, units, with_leverage=False, parts=None):
    """That of the coefficients, tallied over these parts of the rows."""
    terms, tallies = fit.model.exog, []
    influence, basis = np.linalg.pinv(terms), np.linalg.qr(terms)[0].T * with_leverage
    for rows in parts or [np.arange(len(terms))]:
        working = Working(0.0, np.ones(len(rows)), fit.resid[None, rows])
        tallies.append(
            tally_of_scores(units.take(rows), working, influence[None, :, rows], basis[:, rows])[0]
        )
    return pooled_noise(units, added(tallies), influence @ influence.T)


@pytest.fixture
def clustered():
    rng = np.random.default_rng(0)
    clusters = rng.permutation(np.arange(240) % 24)
    x, y = rng.normal(size=(2, 240)) + rng.normal(size=(2, 24))[:, clusters]
    return least_squares(x, y * np.exp(x / 3)), clusters


def test_independent_rows_get_hc2(clustered):
    fit, _ = clustered
    expected = fit.get_robustcov_results("HC2").cov_params()
    assert_allclose(noise_of(fit, Sampling.of_codes(np.ones(240), None), True).covariance, expected)


def test_clusters_match_statsmodels_in_any_number_of_parts(clustered):
    fit, clusters = clustered
    units, expected = Sampling.of_codes(np.ones(240), clusters), cov_cluster(fit, clusters, False)
    for parts in (None, [np.flatnonzero(clusters % 3 == k) for k in range(3)]):
        assert_allclose(noise_of(fit, units, parts=parts).covariance, expected)


@pytest.mark.parametrize("has_clusters", [True, False])
def test_strata_give_the_textbook_variance_of_a_survey(clustered, has_clusters):
    fit, clusters = clustered
    strata, expected = np.minimum(clusters // 2, 7), 0
    scores = np.linalg.pinv(fit.model.exog) * fit.resid
    for rows in (strata == stratum for stratum in range(8)):
        totals = by_cluster(scores[:, rows], clusters[rows] if has_clusters else None)
        expected += totals.shape[1] * np.cov(totals)
    units = Sampling.of_codes(np.ones(240), clusters if has_clusters else None, strata=strata)
    noise = noise_of(fit, units)
    assert_allclose(noise.covariance, expected)
    assert noise.df.max() <= (24 if has_clusters else 240) - 8


def panel(rng, n_firms, n_years, slopes):
    firm, year = np.divmod(np.arange(n_firms * n_years), n_years)
    x, y = (
        rng.normal(size=n_firms)[firm] + rng.normal(size=n_years)[year] + rng.normal(size=len(firm))
        for _ in "xy"
    )
    return least_squares(x, y + slopes * rng.normal(size=n_years)[year] * x), firm, year


@pytest.mark.parametrize("slopes", [0, 0.5])
def test_crossed_clusters_give_the_true_variance_as_two_way_clustering_does(slopes):
    rng, found = np.random.default_rng(1), []
    for _ in range(150):
        fit, firm, year = panel(rng, 30, 20, slopes)
        ours = noise_of(fit, Sampling.of_codes(np.ones(600), firm, year), True).covariance[1, 1]
        found.append([fit.params[1] ** 2, ours, cov_cluster_2groups(fit, firm, year)[0][1, 1]])
    true, ours, theirs = np.mean(found, axis=0)
    assert 0.8 < ours / true < 1.3
    assert 1 <= ours / theirs < 1.4  # theirs is known to be low with few levels


def test_a_fitted_shape_leaves_a_few_levels_the_variance_of_their_means():
    rng = np.random.default_rng(2)
    block, level = np.divmod(np.arange(600), 6)
    x, shocks = rng.normal(size=(2, 6))
    x, y = x - x.mean(), (5 * x + shocks)[level] + rng.normal(0, 0.01, 600)
    working, constant = (
        Working(0.0, np.ones(600), (y - y.mean())[None]),
        np.full((1, 600), 600**-0.5),
    )
    units, influence = Sampling.of_codes(np.ones(600), block, level), x[level] / (100 * x @ x)
    noise = pooled_noise(
        units, tally_of_scores(units, working, influence[None, None], constant)[0], np.eye(1) * 0
    )
    of_means = least_squares(x, shocks)
    assert noise.if_fitted[0] == pytest.approx(of_means.bse[1] ** 2, rel=0.02)
    assert noise.covariance[0, 0] > 3 * noise.if_fitted[0]


def test_a_rare_level_with_no_spread_borrows_the_others():
    rng = np.random.default_rng(3)
    is_rare = np.arange(300) < 4
    fit = least_squares(1.0 * is_rare, np.where(is_rare, 0, rng.normal(size=300)))
    noise = noise_of(fit, Sampling.of_codes(np.ones(300), None), True)
    assert noise.covariance[1, 1] < 0.02 * fit.bse[1] ** 2
    assert 0.8 < noise.variances[1] / fit.bse[1] ** 2 <= 1


@pytest.mark.parametrize("power", [0.5, 1])
def test_residuals_are_unshrunk_by_each_clusters_block_of_the_hat_matrix(power):
    from scipy.linalg import fractional_matrix_power

    rng = np.random.default_rng(1)
    clusters = rng.permutation(np.repeat(range(7), [1, 2, 2, 4, 9, 9, 13]))
    basis, residuals = np.linalg.qr(rng.normal(size=(40, 5)))[0].T, rng.normal(size=40)
    within = (np.eye(40) - basis.T @ basis) * (clusters[:, None] == clusters)
    expected = fractional_matrix_power(within, -power).real @ residuals
    np.testing.assert_allclose(unshrunk(residuals, basis, clusters, power), expected, atol=1e-8)


def test_any_influence_gets_the_variance_of_its_design(clustered):
    fit, clusters = clustered
    influence, ones = np.linalg.pinv(fit.model.exog) * fit.resid, np.ones(240)
    found = Sampling.of_codes(ones, clusters).variance(influence)
    assert_allclose(found.covariance, cov_cluster(fit, clusters, False) * 24 / 23)
    assert_allclose(found.df, 23)
    assert_allclose(Sampling.of_codes(ones).variances(influence)[0], fit.HC0_se**2 * 240 / 239)


def test_copies_have_the_variance_of_the_rows_that_they_stand_for():
    rng = np.random.default_rng(4)
    values, counts = rng.normal(size=(3, 20)), rng.integers(1, 5, 20)
    found = Sampling.of_codes(counts).variance(values * counts)
    assert_allclose(found.covariance, counts.sum() * np.cov(values.repeat(counts, axis=1)))


def test_crossed_clusters_of_independent_rows_do_not_double_the_variance():
    influence = np.random.default_rng(5).normal(size=(200, 900))
    sampling = Sampling.of_codes(np.ones(900), *np.divmod(np.arange(900), 30))
    assert 1 <= sampling.variances(influence)[0].mean() / 900 < 1.2


def test_a_stratum_keeps_its_sampled_size_in_a_domain():
    rng = np.random.default_rng(6)
    strata, is_kept = np.arange(200) % 2, rng.random(200) < 0.4
    values, whole = (
        rng.normal(strata, size=(1, 200)),
        Sampling.of_codes(np.ones(200), strata=strata),
    )
    domain = whole.take(np.flatnonzero(is_kept)).variance(values[:, is_kept])
    assert_allclose(domain.covariance, whole.variance(values * is_kept).covariance)


def test_residual_degrees_of_freedom_are_those_of_lm_or_svyglm():
    row, counts = np.arange(120), np.full(120, 2.0)
    assert Sampling.of_codes(counts).residual_df(3) == 240 - 1 - 3
    assert Sampling.of_codes(counts, strata=row % 4).residual_df(3) == 240 - 4 - 3
    assert Sampling.of_codes(counts, row % 40, strata=row % 4).residual_df(3) == 40 - 4
    assert Sampling.of_codes(counts, row // 10, row % 40).residual_df(3) == 12 - 1
