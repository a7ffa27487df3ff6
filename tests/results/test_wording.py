import re

import numpy as np
import pytest

from rfinfer.errors import remedies_in_r
from rfinfer.results.verdicts import evidence_that
from tests.helpers import fit, run, simulate


def text_of(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("pvalue", "words"), [(1e-4, "strong"), (0.005, "good"), (0.05, "some"), (0.051, "no clear")]
)
def test_the_sentence_follows_the_pvalue(pvalue, words):
    sentence = evidence_that("y depends on a", pvalue)
    assert sentence.startswith(f"There is {words} evidence that y depends on a.")
    assert ("may still exist" in sentence) == (pvalue > 0.05)


def test_a_hidden_effect_is_described_with_a_call_that_shows_it():
    data, rng = simulate(600), np.random.default_rng(1)
    data = data.assign(on=rng.integers(2, size=600), d=rng.random(600), e=rng.random(600))
    model = fit("y ~ .", data.assign(y=data.y + (data.on - 0.5) * np.sign(data.c - 0.5)))
    result = model.test("significance(on)")
    text = text_of(result)
    assert "The effect of on mainly varies with c" in text
    assert "not a further test" in text
    assert "which an average can hide" in result._view(faceted=True).caption
    (call,) = re.findall(r"To see it: (.*?\.plot\(\))", text)
    assert eval(call, {"model": model}).get_xlabel() == "c"
    with remedies_in_r():
        assert 'plot(forest_contrast(model, "on", by = "c"))' in text_of(result)


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
def test_an_inseparable_result_gives_the_rest_of_the_answer(frame):
    twin = frame.a + np.random.default_rng(1).normal(0, 0.01, len(frame))
    model = fit("y ~ a + b + twin", frame.assign(twin=twin, y=frame.y + 9 * frame.a))
    result, smooth = (
        model.test("significance(twin)"),
        model.test("significance(twin)", assume="smooth"),
    )
    text = text_of(result)
    assert "no clear evidence" not in text
    assert "can neither show nor rule out that y depends on twin" in text
    assert re.search("imitate >?9[0-9]% of what is tested, mainly through a,", text), text
    assert "As a group: p < 1e-16, for the null that y does not depend on twin or a," in text
    assert f"Assuming smoothness: p = {smooth.pvalue:.4f}" in text
    assert "Say that an effect of twin cannot be told from what a can explain" in text
    assert "A contrast can seem to disagree" in text
    assert "Assumption: The other features act smoothly" in text_of(smooth)
    assert "Assuming smoothness" not in text_of(smooth)


def test_noise_is_not_given_a_size_or_an_excuse(frame):
    text = text_of(run("y ~ significance(c | a + b)", frame))
    assert "no clear evidence" in text
    assert not re.search("Effect size|To see it|contrast|mainly through", text)


def test_a_rejection_names_the_classes_that_differ():
    data, rng = simulate(600), np.random.default_rng(1)
    swayed = np.where(rng.random(600) < data.a, "up", "down")
    data["y"] = np.where(rng.random(600) < 0.4, rng.choice(["left", "right"], 600), swayed)
    text = text_of(run("y ~ significance(a | b)", data, family="multinomial"))
    assert "Classes that differ: Mainly up and down" in text


def test_a_long_list_of_other_features_is_counted(frame):
    model = fit("y ~ .", frame.assign(d=frame.c[::-1].to_numpy()))
    text = text_of(model.test("linear(b)"))
    assert "with the same slope at any values of 4 other features" in text
    assert "y is not linear in b: it bends, or a slope varies" in text


def test_an_interaction_names_its_scale_and_the_pair(frame):
    data = frame.assign(y=(frame.a + 0.3 * frame.c > 0.65) == (frame.kind == "red"))
    text = text_of(run("y ~ a + kind", data, family="binomial"))
    assert "how y varies with a depends on kind, on the log odds scale" in text
    assert 'model.effect("a", by="kind")' in text
    assert "mainly varies" not in text


@pytest.mark.parametrize(("family", "name"), [("binomial", "odds"), ("poisson", "rate")])
def test_a_contrast_on_a_link_scale_gives_its_ratio(frame, family, name):
    data = frame.assign(y=(frame.y > 1.3) * 1, on=(frame.a > 0.5) * 1)
    contrast = fit("y ~ on + b", data, family=family).contrast("on")
    text = text_of(contrast)
    (ratios,) = re.findall(rf"{name} ratio ([\d.]+) \(([\d.]+) to ([\d.]+)\)", text)
    assert all(re.search(r"\.\d\d", ratio) for ratio in ratios) or float(ratios[0]) >= 10
    expected = np.exp(contrast.tidy().loc[0, ["estimate", "lower", "upper"]].astype(float))
    np.testing.assert_allclose(
        np.array(ratios, dtype=float), expected, rtol=0.1
    )  # digits follow the se
    assert "(on: 1 minus 0) Adjusted for: b" in text
    assert "weighted towards the rows where on is least predictable" in text


def test_an_effect_with_an_offset_is_a_rate(frame):
    data = frame.assign(y=(3 * frame.y.abs()).round(), years=1 + frame.c)
    text = text_of(fit("y ~ kind + offset(log(years))", data, family="poisson").effect("kind"))
    assert "y per unit of exposure" in text
    assert "Adjusted for: nothing else" in text


def test_a_slope_says_that_it_is_an_average(frame):
    assert "average slope: the change in the mean y per unit of a" in text_of(
        fit("y ~ a + b", frame).contrast("a")
    )
    assert "average slope can hide" in text_of(fit("y ~ kind + a", frame).contrast())
    assert "slope can hide" not in text_of(fit("y ~ kind", frame).contrast())


@pytest.mark.parametrize("unit", [1e-9, 1, 1e5])
def test_a_long_table_is_thinned_and_keeps_its_digits(frame, unit):
    effect = fit("y ~ a + kind", frame.assign(y=unit * frame.y)).effect("a", by="kind")
    _, *rows = effect._report().table
    assert f"shows {len(rows)} of 90 estimates" in text_of(effect)
    assert len(rows) <= 30
    assert {row[1] for row in rows} == set(frame.kind)
    table = effect.tidy()
    for a, kind, estimate, *_ in (row for row in rows if row[2] != "-"):
        (true,) = table[
            np.isclose(table.a, float(a), rtol=1e-3) & (table.kind == kind)
        ].itertuples()
        assert abs(float(estimate) - true.estimate) < 0.2 * true.se
