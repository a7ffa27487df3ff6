import itertools

import numpy as np
import pytest
from scipy import stats

from rfinfer.calibrated.reference import combine, excess_for_skew, refer
from rfinfer.calibrated.statistic import Statistic, View, own_terms, statistics


def summarised(contributions, views):
    own = own_terms(contributions, views)
    return statistics(contributions.sum(axis=1), contributions @ contributions.T, own, views)


def test_the_moments_are_those_of_all_changes_of_sign():
    contributions = np.random.default_rng(0).uniform(-1, 1, (6, 12))
    gram = contributions @ contributions.T
    views = [View.of(slice(0, 2), gram, False), View.of(slice(2, 6), gram, True)]
    found, correlation = summarised(contributions, views)

    sums = contributions @ np.array(list(itertools.product([1, -1], repeat=12))).T
    values = [(view(sums) ** 2).sum(axis=0) for view in views]
    for statistic, all_values in zip(found, values, strict=True):
        assert statistic.value == pytest.approx(all_values[0])
        assert np.trace(statistic.covariance) == pytest.approx(all_values.mean())
        assert statistic.variance == pytest.approx(all_values.var())
        assert statistic.third_moment == pytest.approx(stats.moment(all_values, 3))
    np.testing.assert_allclose(correlation, np.corrcoef(values))


def test_an_evened_statistic_is_a_ridge_regressions_explained_squares():
    rng = np.random.default_rng(1)
    psi, residuals = rng.normal(size=(5, 40)) / np.c_[1:6], rng.normal(size=40)
    gram, sums = psi @ psi.T, psi @ residuals
    largest = np.linalg.norm(gram, 2)
    explained = sums @ np.linalg.solve(gram + largest / 10 * np.eye(5), sums)
    (statistic,), _ = summarised(psi * residuals, [View.of(slice(0, 5), gram, True)])
    assert statistic.value == pytest.approx(largest * explained)


def test_a_few_noisy_units_get_the_wider_law_of_normal_scores():
    contributions = np.append([30, 20, 25], np.random.default_rng(2).normal(size=97))[None]
    (statistic,), _ = summarised(contributions, [View(slice(0, 1), None)])
    expected = stats.chi2.sf(contributions.sum() ** 2 / np.sum(contributions**2), 1)
    assert refer(statistic)[0] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("n_shapes", [1, 8, 40])
@pytest.mark.parametrize(("alpha", "slack"), [(0.05, 1.4), (0.01, 2.5)])
def test_the_law_errs_on_the_safe_side_of_a_wild_bootstrap(n_shapes, alpha, slack):
    rng = np.random.default_rng(3)
    contributions = rng.normal(size=(n_shapes, 100)) * rng.normal(size=100)
    (statistic,), _ = summarised(contributions, [View(slice(0, n_shapes), None)])
    values = ((contributions @ rng.choice([-1.0, 1.0], (100, 50_000))) ** 2).sum(axis=0)
    pvalue, _ = refer(statistic._replace(value=np.quantile(values, 1 - alpha)))
    assert 0.9 < pvalue / alpha < slack  # sums of a few random signs have light tails


def test_scores_that_are_all_zero_are_no_evidence():
    assert refer(Statistic(0.0, np.zeros((2, 2)), 0.0, 0.0))[0] == 1


@pytest.mark.parametrize(("n_shapes", "df"), [(1, 4), (1, 15), (4, 10)])
@pytest.mark.parametrize("alpha", [0.05, 0.005])
def test_an_estimated_variance_gives_the_f_law(n_shapes, df, alpha):
    value = n_shapes * stats.f.isf(alpha, n_shapes, df * n_shapes)
    statistic = Statistic(value, np.eye(n_shapes), 2 * n_shapes, 8 * n_shapes, df)
    assert 0.9 < refer(statistic)[0] / alpha < 1.25  # with very few df, the far tail errs high


@pytest.mark.parametrize(("count", "mean"), [(3, 0.3), (8, 2.0), (130, 100.0)])
def test_the_excess_for_skew_turns_a_counts_score_into_its_deviance(count, mean):
    z, deviance = (count - mean) / mean**0.5, 2 * (count * np.log(count / mean) - count + mean)
    assert z**2 / excess_for_skew(np.array(z), mean**-0.5) == pytest.approx(deviance)


def test_five_correlated_scales_combine_to_a_uniform_p_value():
    correlation, weights = 0.5 + 0.5 * np.eye(5), np.array([6, 3, 1, 2.5, 30])
    normals = np.random.default_rng(4).multivariate_normal(np.zeros(5), correlation, 200_000)
    harmonic = weights.sum() / (1 / stats.norm.cdf(normals) @ weights)
    for alpha in (0.05, 0.2):
        at_limit = np.full(5, np.quantile(harmonic, alpha))
        assert combine(at_limit, weights, correlation) == pytest.approx(alpha, rel=0.05)
