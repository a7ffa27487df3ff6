import numpy as np
import pytest
from scipy import integrate, stats

from rfinfer.calibrated.reference import combine, weighted_chi_square_tail


def imhof_tail(value, weights):
    def integrand(u):
        angle = np.arctan(weights * u).sum() / 2 - value * u / 2
        return np.sin(angle) / (u * np.prod((1 + (weights * u) ** 2) ** 0.25))

    return 0.5 + integrate.quad(integrand, 0, 300, limit=2000)[0] / np.pi


@pytest.mark.parametrize("df", [1, 2, 30])
@pytest.mark.parametrize("pvalue", [0.9, 0.45, 0.05, 1e-3, 1e-12])
def test_the_saddlepoint_tail_matches_the_chi_square(df, pvalue):
    ours = weighted_chi_square_tail(stats.chi2.isf(pvalue, df), np.ones(df))
    assert 0.97 < ours / pvalue < (1.04 if pvalue >= 0.05 else 1.12)  # it errs on the safe side
    pooled = weighted_chi_square_tail(stats.chi2.isf(pvalue, df), np.ones(1), df)
    assert pooled == pytest.approx(ours, rel=1e-6)


@pytest.mark.parametrize("value", [0.5, (1 / np.arange(1, 12)).sum(), 7, 14])
def test_the_saddlepoint_tail_matches_imhof(value):
    weights = 1 / np.arange(1, 12)
    assert weighted_chi_square_tail(value, weights) == pytest.approx(
        imhof_tail(value, weights), rel=0.06
    )


@pytest.mark.parametrize("rho", [0, 0.6, 0.999])
def test_combined_pvalues_are_uniform(rho):
    correlation, weights = np.full((3, 3), rho) + (1 - rho) * np.eye(3), np.array([0.6, 0.25, 0.15])
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(3), correlation, 400_000)
    harmonic = 1 / ((1 / stats.norm.cdf(draws)) @ weights)
    for value in (0.005, 0.04, 0.3, 0.7):
        ours = combine(np.full(3, value), weights, correlation)
        assert ours == pytest.approx(np.mean(harmonic <= value), rel=0.08)
