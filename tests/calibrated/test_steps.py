import numpy as np
import pytest
import statsmodels.api as sm
from rfinfer.calibrated.basis import orthonormaliser
from rfinfer.calibrated.centring import Regression, Searcher
from rfinfer.calibrated.families import Response, refit_on_all_rows, regress
from rfinfer.calibrated.narrowing import Narrower
from rfinfer.calibrated.reference import combine, weighted_chi_square_tail
from rfinfer.calibrated.terms import Atom, Axis, Points, in_null
from scipy import integrate, stats

from rfinfer.calibrated import smoothing
from rfinfer.grid import Design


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


def test_the_orthonormaliser_skips_redundant_functions():
    a, b, c = np.random.default_rng(0).normal(size=(3, 50))
    functions = np.array([a, 0 * a, 1e6 * b, a - b, c])
    transform, kept = orthonormaliser(functions @ functions.T)
    assert kept.tolist() == [0, 2, 4]
    np.testing.assert_allclose(
        transform @ functions @ (transform @ functions).T, np.eye(3), atol=1e-9
    )


def test_curves_are_legendre_polynomials():
    position = np.linspace(0, 1, 9)
    ours = Points(position[None], position[None]).evaluate(
        [(Atom(0, "curve", d),) for d in range(7)]
    )
    np.testing.assert_allclose(
        ours.T, np.polynomial.legendre.legvander(2 * position - 1, 6), atol=1e-12
    )


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_link_scale_fits_match_statsmodels(family):
    rng = np.random.default_rng(1)
    x = rng.random((2, 4000))
    points, terms = Points(x, x), [(), (Atom(0, "power", 1),), (Atom(1, "power", 1),)]
    functions, law = points.evaluate(terms), getattr(sm.families, family.title())()
    mean = law.link.inverse(x[0] - 2 * x[1])
    y = rng.binomial(1, mean) if family == "binomial" else rng.poisson(mean)
    expected = sm.GLM(y, functions.T, law).fit().params
    np.testing.assert_allclose(regress(Response.plain(y, family), functions), expected, atol=2e-3)
    stepped = refit_on_all_rows(Response.plain(y, family), points, terms, expected + 0.03)
    np.testing.assert_allclose(stepped, expected, atol=2e-3)


def restricted_fit(searcher, fit, response, null):
    kept = Narrower(fit, searcher.points, response, searcher.threshold).within(null)
    return searcher.grown(response, *kept, null).fit()


def test_a_term_that_only_suited_a_forbidden_one_is_not_kept():
    rng = np.random.default_rng(4)
    x = rng.normal(size=(3, 500))
    x[1] = x[0] + 0.1 * x[1]
    y = 3 * (x[0] - x[1]) + x[2] + rng.normal(0, 0.5, 500)
    forbidden, companion, own = ((Atom(axis, "power", 1),) for axis in range(3))
    points, response = Points(x, x), Response.plain(y, "gaussian")
    fit = Regression(points, response, [(), forbidden, companion, own], 1).fit()
    kept = Narrower(fit, points, response, 11).within(np.array([[False, True, True]]))
    assert kept == ([()], [own])


def test_centring_finds_steps_and_products_but_stays_in_the_null():
    rng = np.random.default_rng(2)
    x = rng.random((3, 500))
    points, null = Points(x, x), np.array([[True, False, True], [False, True, True]])
    truth = 3 * (x[0] > 0.4) * (x[2] > 0.6) + 2 * x[1] * x[2]
    searcher = Searcher(points, [Axis(500)] * 3)
    response = Response.plain(truth + rng.normal(0, 0.1, 500), "gaussian")
    fit = restricted_fit(searcher, searcher.fit(response, 3), response, null)
    assert np.median(np.abs(fit.link(points) - truth)) < 0.1 / 2

    response = Response.plain(truth + 5 * x[0] * x[1], "gaussian")
    unrestricted = searcher.fit(response, 3)
    restricted = restricted_fit(searcher, unrestricted, response, null)
    assert in_null(unrestricted.terms, null) != unrestricted.terms
    assert in_null(restricted.terms, null) == restricted.terms


def test_the_smoother_gives_appendix_as_wsse_of_the_forests_predictions(monkeypatch):
    monkeypatch.setattr(smoothing, "_ENERGY_KEPT", 1 - 1e-12)
    rng, bins = np.random.default_rng(3), np.arange(smoothing.BINS)
    positions = rng.random((2, 300))
    tables = [np.exp(-np.abs(bins - np.c_[levels]) / 30) for levels in ([20, 60, 100], [30, 90])]
    kernels = [[smoothing.FeatureKernel(axis, False, table)] for axis, table in enumerate(tables)]
    index = np.indices((3, 2)).reshape(2, -1).T
    design = Design(index, [[0], [1]], np.append(rng.random(5), 1))
    smoother = smoothing.build_smoother(kernels, [[0], [1]], index, design, positions, np.ones(300))

    first, second = (smoothing.leaf_sharing(factor, positions) for factor in kernels)
    null = np.vstack([np.ones(300), first, second]).T
    residuals = sm.OLS(rng.normal(size=300), null).fit().resid
    weights = first[index[:, 0]] * second[index[:, 1]]
    departure = design.D @ (weights @ residuals / (weights.sum(axis=1) + 0.5))
    scores = smoother.evaluate(positions) @ residuals
    assert scores @ scores == pytest.approx(departure @ design.W @ departure)
