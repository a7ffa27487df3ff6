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


def test_an_interaction_names_its_scale_and_the_pair(frame):
    text = text_of(run("y ~ a + kind", frame.assign(y=frame.y > 1.3), family="binomial"))
    assert "how y varies with a depends on kind, on the log odds scale" in text
    assert 'model.effect("a", by="kind")' in text
    assert "mainly varies" not in text


@pytest.mark.parametrize(("family", "name"), [("binomial", "odds"), ("poisson", "rate")])
def test_a_contrast_on_a_link_scale_gives_its_ratio(frame, family, name):
    data = frame.assign(y=(frame.y > 1.3) * 1, on=(frame.a > 0.5) * 1)
    contrast = fit("y ~ on + b", data, family=family).contrast("on")
    text = text_of(contrast)
    (ratios,) = re.findall(rf"{name} ratio ([\d.]+) \(([\d.]+) to ([\d.]+)\)", text)
    expected = np.exp(contrast.tidy().loc[0, ["estimate", "lower", "upper"]].astype(float))
    np.testing.assert_allclose(np.array(ratios, dtype=float), expected, rtol=0.05)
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
