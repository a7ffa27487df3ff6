"""Small seeded simulations. studies/calibration is the full version."""

import numpy as np
import pytest
from rfinfer.calibrated.learning import learner
from statsmodels.formula.api import ols

import rfinfer as rfi
from rfinfer.calibrated import look, noise, null_model, rows, samples
from studies.calibration.catalogue import BY_NAME
from studies.harness import generator
from tests.helpers import assert_same, run, simulate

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
    assert rejection_rate(name, 60) <= 9 / 60  # a true 5% exceeds this once in 1,300 times


@pytest.mark.parametrize("name", ["(h) noise 0.5", "(l) noise 0.5", "2(a-b)(c-d)"])
def test_power(name):
    assert rejection_rate(name, 20) >= 0.75


def test_a_wiggly_interaction_is_found_in_few_rows():
    assert rejection_rate("(l) noise 0.5, n=100", 60) >= 0.5


def test_an_interaction_is_found_beside_sharp_effects():
    assert rejection_rate("steps beside an interaction", 40) >= 0.45


@pytest.mark.parametrize("name", ["proxy: ridge", "proxy: site codes", "proxy: sites, partial"])
def test_the_learned_basis_is_what_holds_the_level_for_a_proxy(name, monkeypatch):
    assert rejection_rate(name, 8) <= 2 / 8  # a true 5% exceeds this once in 170 times
    monkeypatch.setattr(learner, "_MOST_ROUNDS", 0)
    assert rejection_rate(name, 8) >= 4 / 8


def test_the_cheaper_basis_for_many_rows_holds_the_level_and_finds_a_pair(monkeypatch):
    monkeypatch.setattr(null_model, "_MANY_ROWS", 0)
    assert rejection_rate("proxy: sites, partial", 8) <= 2 / 8
    assert rejection_rate("pair flips", 6) >= 4 / 6


@pytest.mark.parametrize("name", ["two flips", "a label that flips"])
def test_the_search_is_what_finds_a_hidden_effect(name, monkeypatch):
    assert rejection_rate(name, 6) >= 4 / 6
    monkeypatch.setattr(look, "finalists", lambda *arguments: [])
    assert rejection_rate(name, 6) <= 2 / 6


def test_weighting_by_noise_is_what_finds_an_effect_among_quiet_rows(monkeypatch):
    assert rejection_rate("quiet region", 15) >= 0.8
    monkeypatch.setattr(noise, "precisions", lambda *arguments: None)
    assert rejection_rate("quiet region", 15) < 0.7


@pytest.mark.parametrize(
    ("name", "option"),
    [("series", "time"), ("map", "space"), ("weights, sampled by response", "weights")],
)
def test_declaring_the_design_is_what_holds_the_level(name, option):
    assert rejection_rate(name, 20) <= 4 / 20
    assert rejection_rate(name, 20, **{option: None}) > 4 / 20


def test_groups_and_family_are_what_hold_the_level():
    assert rejection_rate("clusters, significance", 40) <= 7 / 40
    assert rejection_rate("clusters, significance", 20, groups=None) > 0.35
    assert rejection_rate("log, steps", 10, family="gaussian") > 0.8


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


@pytest.mark.parametrize("options", [{}, {"groups": "site"}, {"family": "poisson"}])
def test_working_in_blocks_of_rows_changes_nothing(monkeypatch, options):
    data = simulate(4500, interaction=0.1).assign(site=np.arange(4500) % 77)
    data["y"] = np.round(2 * data.y.abs())
    whole = run("y ~ partial(a, b | kind)", data, **options)
    monkeypatch.setattr(rows, "_VALUES_PER_BLOCK", 1)
    monkeypatch.setattr(samples.Samples, "is_scored_in_one_go", False)
    assert_same(run("y ~ partial(a, b | kind)", data, n_jobs=2, **options), whole)
