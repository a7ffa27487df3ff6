"""Each step of the default test, on data where switching it off gives a wrong answer."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import expit, ndtri

from rfinfer.calibrated import looking_again
from rfinfer.calibrated.drift import Drift
from studies.calibration.ablation import switched_off
from studies.calibration.catalogue import BY_NAME
from studies.calibration.problems import blurred, lettered
from studies.harness import generator
from tests.helpers import run

pytestmark = pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")


def draws(name, count):
    return [BY_NAME[name].make(generator(7, name, number)) for number in range(count)]


def z_scores(problems, off="Nothing", **options):
    with switched_off(off):
        return -ndtri([run(*problem, **options).pvalue / 2 for problem in problems])


def prose(result):
    return " ".join(str(result).split())


def multiplying(seed, sign=1):
    """Eight faint effects, which multiply: no one pair shows it."""
    rng = np.random.default_rng(seed)
    x = lettered(rng, 400, 8, 0)
    total = (x - 0.5).sum(axis=1)
    return "y ~ .", x.assign(y=blurred(rng, 2 * total + sign * 0.3 * total**2))


def one_product(seed):
    rng = np.random.default_rng(seed)
    x = lettered(rng, 400, 8, 0)
    return "y ~ .", x.assign(y=blurred(rng, x.c + 3 * (x.a - 0.5) * (x.b - 0.5)))


def rare_corner(seed):
    """Events are common in one corner alone, and the label is idle."""
    rng = np.random.default_rng(seed)
    x = lettered(rng, 1000, 6, 0).assign(state=[f"s{k}" for k in rng.integers(50, size=1000)])
    risk = expit(-2.5 + 5 * (x.a < 0.4) * (x.b > 0.88) + 2 * (x.a > 0.8))
    return "y ~ partial(a, b | .)", x.assign(y=rng.binomial(1, risk))


def test_tukeys_shape_finds_effects_that_multiply():
    problems = [multiplying(seed) for seed in range(5)]
    assert np.mean(z_scores(problems) - z_scores(problems, off="Tukey's shape")) > 0.7


@pytest.mark.parametrize(("sign", "advice"), [(1, "such as a log"), (-1, "such as a square")])
def test_a_rejection_by_tukeys_shape_says_which_way_to_change_the_scale(sign, advice):
    assert advice in prose(run(*multiplying(0, sign)))


def test_a_pairs_product_is_found_among_many_features_and_is_not_put_down_to_scale():
    problems = [one_product(seed) for seed in range(5)]
    assert np.mean(z_scores(problems) - z_scores(problems, off="Pairs' products")) > 0.25
    assert "change of scale" not in prose(run(*problems[0]))


@pytest.mark.parametrize(("step", "gain"), [("Looking again", 1.5), ("Boosting", 0.7)])
def test_later_looks_remove_a_confounders_bias(step, gain):
    problems = draws("month, given the weather", 4)
    assert np.mean(z_scores(problems, off=step) - z_scores(problems)) > gain


def test_a_first_look_that_was_explained_away_is_reported():
    result = run(*draws("month, given the weather", 3)[-1])
    assert result.pvalue > 0.05
    assert "A first look gave" in prose(result)


def test_the_gate_stops_a_real_effect_from_being_explained_away():
    problems = [rare_corner(seed) for seed in range(3)]
    assert z_scores(problems, family="binomial").min() > 5
    assert z_scores(problems, off="The gate", family="binomial").min() < 3


@pytest.mark.parametrize(
    ("kept", "fall", "goes_on"), [(0.9, 3.0, True), (0.9, 1.0, False), (0.6, 1.0, True)]
)
def test_a_round_is_kept_if_the_departure_falls_clearly_or_fast(kept, fall, goes_on, monkeypatch):
    """In a long table, a confounder's first fall can be slow, though clear."""
    monkeypatch.setattr(looking_again, "drift", lambda *_: Drift(kept, fall, 7.0))
    look = SimpleNamespace(pvalue=1e-15, fit=None)
    assert looking_again._is_explained(look, None, 5) == goes_on


def test_a_light_look_clears_a_null_with_fewer_terms_and_never_rejects_one():
    rng = np.random.default_rng(0)
    x = lettered(rng, 500, 4, 0)
    x = x.assign(a=blurred(rng, np.sin(6 * x.c) * x.d, 0.1), y=blurred(rng, x.b + x.c))
    null, effect = x, x.assign(y=x.y + 15 * x.a * x.b)
    light = [run("y ~ partial(a, b | .)", table) for table in (null, effect)]
    with switched_off("The light look"):
        whole = [run("y ~ partial(a, b | .)", table) for table in (null, effect)]
    assert light[0].pvalue > 0.15
    assert light[0].redundancy < whole[0].redundancy - 0.1
    assert light[1].pvalue == whole[1].pvalue


def test_a_few_extreme_responses_are_said_to_limit_the_p_value():
    rng = np.random.default_rng(0)
    x = lettered(rng, 300, 2, 0).assign(y=rng.normal(size=300))
    assert "A few extreme responses" not in prose(run("y ~ significance(a | b)", x))
    x.loc[x.a.nlargest(3).index, "y"] += 60
    assert "A few extreme responses" in prose(run("y ~ significance(a | b)", x))


def test_the_size_of_counts_does_not_stop_a_test():
    rng = np.random.default_rng(0)
    x = lettered(rng, 200, 2, 0)
    counts = np.round(1e12 * rng.gamma(20, np.exp(x.a + x.b + 2 * x.a * x.b) / 20))
    assert run("y ~ a + b", x.assign(y=counts), family="poisson").pvalue < 1e-4
