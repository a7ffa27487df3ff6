import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols

import rfinfer as rfi
from studies.calibration.problems import blurred, lettered
from tests.helpers import fit, run, warned

pytestmark = pytest.mark.filterwarnings("ignore:.*overlap:rfinfer.RFInferWarning")


@pytest.fixture(scope="module")
def twins():
    """The response follows b, which a nearly copies, and d. Nothing follows c."""
    rng = np.random.default_rng(0)
    x = lettered(rng, 400, 4, 0)
    return x.assign(a=blurred(rng, x.b, 0.03), y=blurred(rng, 2 * x.b + x.d, 0.5))


@pytest.mark.filterwarnings("ignore:The verdict depends:rfinfer.RFInferWarning")
@pytest.mark.filterwarnings("ignore:Successive rows:rfinfer.RFInferWarning")  # mixtures recur
def test_the_ingredients_of_concrete_imitate_each_other_and_nothing_imitates_noise():
    concrete = rfi.datasets.load_concrete()
    concrete["noise"] = np.random.default_rng(0).random(len(concrete))
    model = rfi.forest("compressive_strength ~ .", concrete, seed=1)
    cement, noise = (model.test(f"significance({name})") for name in ("cement", "noise"))
    assert cement.verdict in ("inseparable", "rejected")  # it must never seem not to matter
    assert noise.verdict == "not rejected"
    assert cement.redundancy > 0.7 > 0.4 > noise.redundancy
    assert set(cement.entangled) & {"blast_furnace_slag", "fly_ash"}
    assert not noise.entangled


def test_an_inseparable_result_quotes_the_tests_that_a_user_would_run_next(twins):
    result = run("y ~ significance(a | .)", twins)
    assert (result.verdict, result.entangled) == ("inseparable", ("b",))
    group = run("y ~ significance(a + b | .)", twins)
    smooth = run("y ~ significance(a | .)", twins, assume="smooth")
    assert result._outcome.of_group.pvalue == pytest.approx(group.pvalue, rel=1e-3, abs=0)
    assert result._outcome.if_smooth.pvalue == pytest.approx(smooth.pvalue)
    assert group.verdict == "rejected"
    assert smooth._outcome.if_smooth is None


def test_other_verdicts_have_no_companions(twins):
    for name, verdict in {"c": "not rejected", "d": "rejected"}.items():
        result = run(f"y ~ significance({name} | .)", twins)
        assert result.verdict == verdict
        assert result._outcome.of_group is result._outcome.if_smooth is None


def test_redundancy_rises_with_the_share_that_the_other_features_explain():
    rng, shares = np.random.default_rng(1), [0, 0.3, 0.6, 0.9]
    own, b, y = rng.normal(size=(3, 1000))
    tables = (
        pd.DataFrame({"a": s**0.5 * b + (1 - s) ** 0.5 * own, "b": b, "y": y}) for s in shares
    )
    found = [run("y ~ significance(a | b)", table).redundancy for table in tables]
    np.testing.assert_allclose(found, shares, atol=0.12)


def test_a_screen_tests_entangled_features_together(twins):
    model = fit("y ~ .", twins)
    screen = model.significance()
    assert list(screen.tidy().verdict) == ["inseparable", "inseparable", "not rejected", "rejected"]
    assert list(screen.groups.term) == ["a + b"]
    assert screen.groups.pvalue[0] == model.test("significance(a + b)").pvalue
    assert screen.groups.pvalue[0] <= screen.groups.pvalue_adjusted[0] < 1e-3
    assert screen["a"].pvalue == model.test("significance(a)").pvalue
    assert model.significance(["a", "c"]).groups.empty


def test_groups_are_chosen_without_the_response(twins):
    rng = np.random.default_rng(2)
    noise = twins.assign(y=rng.normal(size=400), e=rng.random(400))
    noise["f"] = blurred(rng, np.cos(5 * noise.e), 0.1)
    assert list(fit("y ~ .", noise).significance().groups.term) == ["a + b", "e + f"]
    assert fit("y ~ b + c + d + e", noise).significance().groups.empty


def test_assuming_smoothness_finds_about_what_a_true_linear_model_does():
    rng = np.random.default_rng(3)
    x = lettered(rng, 500, 4, 0.7)
    data = x.assign(y=blurred(rng, 1.2 * x.a + x.b - x.c))
    result = run("y ~ significance(a | .)", data, assume="smooth")
    linear = ols("y ~ a + b + c + d", data).fit().pvalues["a"]
    assert 0.5 < np.log(result.pvalue) / np.log(linear) < 1.2
    assert result.verdict == "rejected"
    assert "act smoothly" in " ".join(str(result).split())


def test_a_rejection_that_rests_on_false_smoothness_is_warned_of():
    rng = np.random.default_rng(4)
    x = lettered(rng, 1000, 3, 0)
    rough = np.sin(60 * x.b)
    data = x.assign(a=blurred(rng, rough), y=blurred(rng, rough))
    with warned("the assumption of smoothness"):
        smooth = run("y ~ significance(a | .)", data, assume="smooth")
    assert smooth.pvalue < 1e-6
    assert run("y ~ significance(a | .)", data).pvalue > 0.01
    with warned("^a: .*the assumption of smoothness"):
        fit("y ~ .", data, assume="smooth").significance(["a"])


@pytest.mark.parametrize("assume", [None, "smooth"])
def test_a_null_that_fits_exactly_is_not_rejected(frame, assume):
    result = run("y ~ a + b", frame.assign(y=3 * frame.a - frame.b), assume=assume)
    assert (result.pvalue, result.verdict) == (1, "not rejected")
