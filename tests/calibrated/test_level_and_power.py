"""Small seeded simulations. studies/calibration is the full version."""

import numpy as np
import pytest
from statsmodels.formula.api import ols

import rfinfer as rfi
from studies.calibration.catalogue import BY_NAME
from studies.harness import generator
from tests.helpers import run, simulate

pytestmark = pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")


def rejection_rate(name, count, **options):
    scenario = BY_NAME[name]
    problems = (scenario.make(generator(7, name, number)) for number in range(count))
    results = (run(*problem, **{**scenario.options, **options}) for problem in problems)
    return np.mean([result.reject() for result in results])


@pytest.mark.parametrize(
    "name",
    ["steps, copula 0.85", "heteroscedastic", "significance of a proxy", "logit", "log, steps"],
)
def test_level(name):
    assert rejection_rate(name, 20) <= 4 / 20  # a true 5% exceeds this once in 390 times


@pytest.mark.parametrize("name", ["(h) noise 0.5", "(l) noise 0.5", "2(a-b)(c-d)"])
def test_power(name):
    assert rejection_rate(name, 8) >= 0.75


def test_a_wiggly_interaction_is_found_in_few_rows():
    assert rejection_rate("(l) noise 0.5, n=100", 30) >= 0.5


def test_an_interaction_is_found_beside_sharp_effects():
    assert rejection_rate("steps beside an interaction", 40) >= 0.45


@pytest.mark.parametrize("name", ["proxy: ridge", "proxy: site codes", "proxy: sites, partial"])
def test_the_strict_adjustment_is_what_holds_the_level_for_a_proxy(name):
    assert rejection_rate(name, 5) <= 2 / 5  # a true 5% exceeds this once in 860 times
    assert rejection_rate(name, 2, assume="smooth") == 1


@pytest.mark.parametrize("name", ["copula 0.85", "significance of a proxy"])
def test_the_smooth_adjustment_holds_the_level_when_its_assumption_does(name):
    assert rejection_rate(name, 20, assume="smooth") <= 4 / 20


@pytest.mark.parametrize(
    ("name", "values"), [("two flips", [0.2, 0.5, 0.8]), ("a label that flips", list("pqrs"))]
)
def test_the_search_is_what_finds_a_hidden_effect(name, values):
    assert rejection_rate(name, 3) >= 2 / 3
    assert rejection_rate(name, 3, grid={"a": values}) <= 1 / 3  # a grid turns the search off


def test_an_effect_among_quiet_rows_is_found():
    assert rejection_rate("quiet region", 5) >= 0.8


@pytest.mark.parametrize(
    ("name", "option", "count"),
    [("series", "time", 20), ("map", "space", 10), ("weights, sampled by response", "weights", 10)],
)
def test_declaring_the_design_is_what_holds_the_level(name, option, count):
    assert rejection_rate(name, count) <= 0.2
    assert rejection_rate(name, count, **{option: None}) > 0.2


def test_groups_and_family_are_what_hold_the_level():
    assert rejection_rate("clusters, significance", 20) <= 4 / 20
    assert rejection_rate("clusters, significance", 10, groups=None) > 0.35
    assert rejection_rate("log, steps", 5, family="gaussian") > 0.8


def test_categories_agree_with_two_way_anova():
    data = simulate(900, interaction=0).assign(flag=lambda d: d.c > 0.3)
    data["y"] += 0.15 * data.flag * (data.kind == "blue")
    anova = ols("y ~ kind * flag", data).fit().compare_f_test(ols("y ~ kind + flag", data).fit())
    assert np.log10(run("y ~ kind + flag", data).pvalue) == pytest.approx(
        np.log10(anova[1]), abs=0.2
    )


def test_the_seed_does_not_decide_the_verdict():
    data = min(
        (simulate(300, seed) for seed in range(12)),
        key=lambda data: abs(np.log(run("y ~ a + b", data).pvalue / 0.05)),
    )
    pvalues = [rfi.forest_test("y ~ partial(a, b | c)", data, seed=s).pvalue for s in range(10)]
    assert 0 < np.log10(pvalues).std() <= 0.1


def test_the_effect_size_is_near_the_truth_and_corrected_for_noise():
    data = simulate(4000, interaction=3)
    result = run("y ~ a + b", data)
    assert result.effect_size == pytest.approx(3 / 12, rel=0.12)
    grid = result.grid
    truth = result.design.D @ (3 * grid.a * grid.b)
    assert np.corrcoef(grid.departure, truth)[0, 1] > 0.95
    np.testing.assert_allclose(result.design.D @ grid.null_fit, 0, atol=1e-9)
    assert run("y ~ a + b", simulate(4000, interaction=0)).effect_size < 0.015
