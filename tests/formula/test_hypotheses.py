"""Straight lines, proportional hazards, and formulas that can be passed back."""

import numpy as np
import pytest

import rfinfer as rfi
from rfinfer.data import with_derived
from rfinfer.formula import FOLLOW_UP, parse_study
from rfinfer.model_hypothesis import hypothesis_for
from tests.data.loaders import dataset
from tests.helpers import refused, run, simulate

COLUMNS = ["y", "a", "b", "c"]


def null(formula):
    return parse_study(formula, [*COLUMNS, "e"], COLUMNS).hypothesis()


def asked(data, text):
    return hypothesis_for(data, text, list(data.variables))


@pytest.mark.parametrize(
    ("spellings", "right_side"),
    [
        (["linear(a) + (b + c)", "linear(a | .)", "linear(a) | b + c"], "beta * a + f(b, c)"),
        (["linear(a) + b + c", "linear(a) + ."], "beta * a + f1(b) + f2(c)"),
        (["linear(a) + linear(b)", "linear(. - c)"], "beta1 * a + beta2 * b + constant"),
        (["linear(log(a) | .)"], "beta * log(a) + f(b, c)"),
        (["linear(a) + linear(I(a**2))"], "beta1 * a + beta2 * I(a ** 2) + constant"),
        (["significance(b | linear(a) + c)"], "beta * a + f(c)"),
        (["significance(b | linear(a))"], "beta * a + constant"),
        (["linear(a) + b + c | e"], "beta * a + f1(b, e) + f2(c, e)"),
        (["partial(b, c | linear(a))", "b + linear(a) + c"], "beta * a + f1(b) + f2(c)"),
    ],
)
def test_straight_lines(spellings, right_side):
    first, *others = (null(f"y ~ {spelling}") for spelling in spellings)
    assert first.equation.endswith(f" = {right_side}")
    assert all(other == first for other in [*others, null(first.formula)])
    held = {feature for c in first.components for f in c for feature in first.groups[f]}
    assert all((line,) in first.groups and line not in held for line in first.linear)
    assert "linear in" in first.words


def test_a_line_is_not_an_absent_feature():
    assert null("y ~ linear(a | b)") != null("y ~ significance(a | b)")
    assert null("y ~ linear(.)").components == ((),)
    assert null("y ~ linear(a | b)").words == "y is linear in a, with the same slope at any b"


@pytest.mark.parametrize(
    ("right", "message"),
    [
        *[
            (right, "term of its own")
            for right in (
                "linear(a):b", "b * linear(a)", "(linear(a) + b)", "linear(a)^2", ". - linear(a)",
                "partial(linear(a), b)", "significance(linear(a) | b)", "linear(linear(a))",
            )
        ],
        ("linear(a) + a:b", "one place"),
        ("linear(log(a)) + a", "one place"),
        ("significance(a | linear(a))", "one place"),
        ("linear(a:b)", "single features"),
        ("linear(kind | a)", "needs numbers, but it has 3 labels"),
        ("a + proportional(b)", "stands alone"),
    ],
)  # fmt: skip
def test_misplaced_lines_are_explained(frame, right, message):
    with refused(message):
        run(f"y ~ {right}", frame, "wald")


def test_a_line_is_a_column_of_the_papers_z():
    data = simulate(600).assign(a=lambda d: 1e-9 * d.a, y=lambda d: d.y + 20 * (d.c - 0.5) ** 2)
    result = run("y ~ linear(a) + b", data, "wald")
    np.testing.assert_array_equal(result.design.Z[:, -1], result.grid.a)
    np.testing.assert_allclose(result.design.D @ (1e9 * result.grid.a), 0, atol=1e-9)
    assert result.df == 16 - 4 - 1
    assert run("y ~ linear(c)", data, "wald", n_trees=5000).pvalue < 1e-4


def test_a_model_derives_a_line_from_its_feature(frame):
    frame = frame.assign(a=frame.a.mask(frame.index < 5))
    data = dataset("y ~ a + b + kind", frame, missing="keep")
    hypothesis = asked(data, "linear(log(a))")
    assert hypothesis.formula == "y ~ linear(log(a) | b + kind)"
    derived = with_derived(data, hypothesis, {})
    assert set(derived.variables) == set(hypothesis.features)
    values = derived.features[-1].decode(derived.values[:, derived.column_of("log(a)")])
    np.testing.assert_array_equal(values, np.log(frame.a.iloc[data.source_rows]))
    assert with_derived(data, asked(data, "linear(a)"), {}) is data
    with refused("Fit a model with I"):
        asked(data, "linear(I(a * b))")
    with refused("3 labels"):
        asked(data, "linear(kind)")


def test_proportional_hazards_are_no_interaction_with_time():
    hypothesis = null("Surv(y, e) ~ proportional(a | .)")
    assert hypothesis.is_proportional
    assert hypothesis.factors == (("a",), ("b", "c"), (FOLLOW_UP.name,))
    assert hypothesis.components == ((0, 1), (1, 2))
    assert hypothesis.formula == "Surv(y, e) ~ proportional(a | b + c)"
    assert hypothesis.words == "the hazards of Surv(y, e) are proportional in a, given b and c"
    data = dataset("Surv(y + 9, e) ~ a + b + c", simulate().assign(e=1))
    assert asked(data, "proportional(a)") == null("Surv(y + 9, e) ~ proportional(a | b + c)")
    assert asked(data, "proportional(.)").formula.endswith("proportional(a + b + c)")
    with refused("about hazards"):
        asked(dataset("y ~ a + b", simulate()), "proportional(a)")


def test_a_formula_carries_its_design_and_can_be_passed_back():
    table = simulate().assign(**{"my site": np.arange(200) % 40})
    options = {"offset": "c", "groups": "my site"}
    first = run("y ~ significance(a) + offset(b / 2)", table, **options)
    formula = first.hypothesis.formula
    assert formula == "y ~ significance(a) + offset(b / 2) + offset(c) + cluster(`my site`)"
    assert run(formula, table).pvalue == run(formula, table, **options).pvalue == first.pvalue

    data = dataset("Surv(time, status) ~ age + er + strata(grade > 1)", rfi.datasets.load_gbsg())
    formula = asked(data, "proportional(er)").formula
    assert formula == "Surv(time, status) ~ proportional(er | age) + strata(grade > 1)"
    assert asked(data, formula).formula == formula
    with refused(r"has no strata\(meno\)"):
        asked(data, "proportional(er) + strata(meno)")


def test_an_effect_that_strata_absorb_is_not_tested():
    data = dataset(
        "Surv(time, status) ~ age + meno + strata(meno, grade)", rfi.datasets.load_gbsg()
    )
    for text in ("significance(meno)", "proportional(meno)"):
        with refused("absorbs its effect"):
            asked(data, text)
    assert asked(data, "partial(age, meno)").components == ((0,), (1,))
