import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit, softmax

from rfinfer.adjustment import Adjustment, Atom, Fit
from tests.adjustment.building import lines_fitted, uniform

LAWS = {
    "gaussian": (sm.families.Gaussian(), lambda rng, link: rng.normal(link)),
    "binomial": (sm.families.Binomial(), lambda rng, link: rng.binomial(1, expit(link))),
    "poisson": (sm.families.Poisson(), lambda rng, link: rng.poisson(np.exp(link))),
    "gamma": (
        sm.families.Gamma(sm.families.links.Log()),
        lambda rng, link: rng.gamma(3, np.exp(link) / 3),
    ),
}


@pytest.mark.parametrize("family", LAWS)
def test_a_weighted_fit_with_an_offset_matches_statsmodels(family):
    (rng, x), (law, draw) = uniform(0, 3000, "ab"), LAWS[family]
    weights, offset = rng.lognormal(0, 0.5, 3000), rng.normal(0, 0.3, 3000)
    table = x.assign(y=draw(rng, x.a - 2 * x.b + offset), w=weights, o=offset)
    table, samples, fit = lines_fitted(table, family=family, weights="w", offset="o")
    design = sm.add_constant(table[["a", "b"]])
    expected = design @ sm.GLM(table.y, design, law, table.o, var_weights=table.w).fit().params
    ours = samples.centre + samples.scale * fit.links(samples.all.points)[0]
    np.testing.assert_allclose(ours, expected, atol=3e-3)


def test_a_fit_of_classes_matches_statsmodels():
    rng, x = uniform(1, 3000, "ab")
    y = (np.array([0 * x.a, 2 * x.a - 1, x.a - x.b]) + rng.gumbel(size=(3, 3000))).argmax(axis=0)
    table, samples, fit = lines_fitted(x.assign(y=y), family="multinomial")
    ours = softmax(samples.all.response.contrasts @ fit.links(samples.all.points), axis=0)
    expected = sm.MNLogit(table.y, sm.add_constant(table[["a", "b"]])).fit(disp=0).predict()
    np.testing.assert_allclose(ours.T, expected, atol=2e-3)


def test_a_fit_of_hazards_matches_statsmodels():
    rng, x = uniform(2, 1500, "ab")
    time = np.ceil(10 * rng.exponential(np.exp(x.b - x.a)))
    table = x.assign(time=time, event=rng.random(1500) < 0.7)
    table, samples, fit = lines_fitted(table, "Surv(time, event) ~ a + b")
    x = table[["a", "b"]]
    expected = x @ sm.PHReg(table.time, x, table.event, ties="efron").fit().params
    ours = fit.links(samples.all.points)[0]
    np.testing.assert_allclose(ours - ours.mean(), expected - expected.mean(), atol=5e-3)


def test_separated_classes_get_a_finite_fit():
    _, x = uniform(3, 100, "ab")
    table, samples, fit = lines_fitted(x.assign(y=x.a > 0.5), family="binomial")
    links = fit.links(samples.all.points)[0]
    assert np.abs(links).max() < 100
    assert np.mean((links > 0) == table.y) > 0.95


def test_shrinkage_is_a_ridge_worth_so_many_rows():
    rng, x = uniform(4, 60, "ab")
    table, samples, fit = lines_fitted(x.assign(y=rng.normal(x.a)), shrinkage=25.0)
    x, y = table[["a", "b"]], table.y
    standard = ((x - x.mean()) / x.std(ddof=0)).to_numpy()
    hat = standard @ np.linalg.solve(standard.T @ standard + 25 * np.eye(2), standard.T) + 1 / 60
    ours = samples.centre + samples.scale * fit.links(samples.all.points)[0]
    np.testing.assert_allclose(ours, hat @ y, atol=1e-8)
    assert fit.df == pytest.approx(np.trace(hat))


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 1), st.integers(1, 7)), max_size=12))
def test_a_fit_that_builds_on_another_projects_as_least_squares_does(curves):
    rng, x = uniform(5, 200, "ab")
    x["b"] = np.floor(3 * x.b)  # so most of its curves are redundant
    table = x.assign(y=rng.normal(size=200), w=rng.uniform(0.5, 2, 200))
    table, samples, first = lines_fitted(table, weights="w")
    more = {(Atom(column, "curve", degree),): 0.0 for column, degree in curves if degree > 1}
    fit, target = Fit(samples.learning, first.adjustment.joined(more), first), rng.normal(size=200)
    design = (samples.all.points.evaluate(fit.terms) * np.sqrt(table.w.to_numpy())).T
    expected = target - design @ np.linalg.lstsq(design, target, rcond=1e-9)[0]
    np.testing.assert_allclose(fit.off(target), expected, atol=1e-5)
    afresh = Fit(samples.learning, Adjustment(fit.adjustment.shrinkage))
    np.testing.assert_allclose(fit.working.residuals, afresh.working.residuals, atol=1e-6)
