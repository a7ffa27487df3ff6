import numpy as np
import pytest
from scipy import stats

from rfinfer.paper.jackknife import UnitSums, mean_and_corrected_variance
from rfinfer.paper.moments import Sums, mean_and_covariance
from rfinfer.paper.statistics import projection_test, wald_test
from rfinfer.results.laws import Bates
from rfinfer.trees import draw_subsets


def test_accumulated_moments_are_the_papers_estimate():
    predictions, anchor = np.random.default_rng(0).normal(size=(60, 4)), np.arange(60) % 10
    zeta_1 = np.cov([predictions[anchor == a].mean(axis=0) for a in range(10)], rowvar=False)
    expected = 20**2 / 100 * zeta_1 + np.cov(predictions, rowvar=False) / 60
    for diagonal in (False, True):
        parts = [Sums.of(predictions[s], anchor[s], 10, diagonal) for s in (slice(7), slice(7, 60))]
        mean, covariance = mean_and_covariance(parts, n_rows=100, subsample=20)
        np.testing.assert_allclose(mean, predictions.mean(axis=0))
        np.testing.assert_allclose(covariance, np.diag(expected) if diagonal else expected)


@pytest.fixture
def moments():
    rng = np.random.default_rng(1)
    root, centre = rng.normal(size=(8, 8)), np.eye(8) - 1 / 8
    return rng.normal(size=8), root @ root.T, centre


def test_wald_is_the_quadratic_form_in_the_pseudo_inverse(moments):
    mean, covariance, d = moments
    test = wald_test(mean, covariance, np.linalg.svd(d)[0][:, :7])
    assert test.statistic == pytest.approx(d @ mean @ np.linalg.pinv(d @ covariance @ d) @ d @ mean)
    assert test.law.pvalue(test.statistic) == pytest.approx(stats.chi2.sf(test.statistic, 7))


def test_projection_is_algorithm_1(moments):
    mean, covariance, d = moments
    departure, spread = d @ mean, d @ covariance @ d
    pvalues = []
    for gaussian in np.random.default_rng(2).standard_normal((150, 3, 8)):
        r = np.linalg.qr(gaussian.T)[0]
        statistic = departure @ r @ np.linalg.inv(r.T @ spread @ r) @ r.T @ departure
        pvalues.append(stats.chi2.sf(statistic, 3))
    test = projection_test(departure, spread, 150, 3, "bates", np.random.default_rng(2))
    assert test.statistic == pytest.approx(np.mean(pvalues))


def test_the_simulated_cutoff_holds_its_level_where_bates_does_not(moments):
    _, covariance, _ = moments

    def test(departure, cutoff):
        return projection_test(departure, covariance, 60, 3, cutoff, np.random.default_rng(3))

    draws = np.random.default_rng(4).multivariate_normal(np.zeros(8), covariance, 500)
    thetas = np.array([test(draw, "bates").statistic for draw in draws])
    law = test(draws[0], "simulated").law
    assert np.mean(thetas < law.critical_value(0.05)) == pytest.approx(0.05, abs=0.03)
    assert np.mean(thetas < Bates(60).critical_value(0.05)) > 0.25


@pytest.mark.parametrize("n_terms", [3, 1000])
def test_bates_matches_simulation(n_terms):
    means = np.random.default_rng(0).random((10_000, n_terms)).mean(axis=1)
    cutoff = Bates(n_terms).critical_value(0.05)
    assert np.mean(means < cutoff) == pytest.approx(0.05, abs=0.008)
    assert Bates(n_terms).pvalue(cutoff) == pytest.approx(0.05)


def test_the_corrected_variance_of_subsample_means_is_that_of_the_mean():
    rng = np.random.default_rng(5)
    y, seen = rng.normal(size=(200, 40)), draw_subsets(rng, 200, 30, 400)
    parts = [UnitSums.of(y[rows].mean(axis=1), rows) for rows in (seen[:100], seen[100:])]
    _, variance = mean_and_corrected_variance(parts, 200, 30, 40)
    expected = y.var(axis=0, ddof=1) * (1 / 200 + (1 / 30 - 1 / 200) / 400)
    assert np.mean(variance / expected) == pytest.approx(1, abs=0.06)  # uncorrected, it is 1.5
