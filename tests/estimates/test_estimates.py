import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import rfinfer as rfi
from rfinfer.adjustment import samples
from studies.effects import run as study
from tests.helpers import fit, refused, simulate, warned


@pytest.fixture
def factorial():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.choice(list("pqr"), 240), "b": rng.choice(list("uv"), 240)})
    return table.assign(y=rng.normal((table.a == "q") * (1 + (table.b == "v"))))


def assert_agrees(table, estimates, errors):
    """An error that is below the pooled one is raised part of the way to it."""
    np.testing.assert_allclose(table.estimate, estimates, rtol=1e-5)
    ratios = table.se.to_numpy() / np.asarray(errors)
    assert ratios.min() == pytest.approx(1, abs=1e-4)
    assert ratios.max() < 1.1


def test_a_factorials_cells_and_contrasts_match_statsmodels(factorial):
    model = fit("y ~ a + b", factorial)
    cells = smf.ols("y ~ 0 + a:b", factorial).fit(cov_type="HC2")
    means = model.effect("a", by="b").tidy()
    assert list(means.a) == list("pqrpqr")
    assert_agrees(means, cells.params, cells.bse)
    nested = smf.ols("y ~ a + a:b", factorial).fit(cov_type="HC2")
    gaps = model.contrast("b", by="a").tidy()
    assert set(gaps.contrast) == {"v - u"}
    assert_agrees(gaps, nested.params[3:], nested.bse[3:])


def test_another_reference_changes_the_comparisons(factorial):
    model = fit("y ~ a + b", factorial)
    first, other = model.contrast("a").tidy(), model.contrast("a", reference="q").tidy()
    assert list(other.contrast) == ["p - q", "r - q"]
    assert list(other.estimate) == pytest.approx([-first.estimate[0], first.estimate.diff()[1]])


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_a_slope_with_weights_and_an_offset_matches_a_glm(family):
    rng, law = np.random.default_rng(1), getattr(sm.families, family.title())()
    table = simulate(3000).assign(
        a=lambda d: 10 * d.a, w=rng.uniform(1, 3, 3000), o=rng.random(3000)
    )
    mean = law.link.inverse(0.1 * table.a - table.b + table.o)
    draw = {
        "gaussian": rng.normal,
        "poisson": rng.poisson,
        "binomial": lambda p: rng.binomial(1, p),
    }
    table["y"] = draw[family](mean)
    glm = smf.glm("y ~ a + b", table, family=law, offset=table.o, var_weights=table.w).fit(
        cov_type="HC0"
    )
    ours = fit("y ~ a + b + offset(o)", table, family=family, weights="w").contrast("a").tidy()
    assert ours.estimate[0] == pytest.approx(glm.params["a"], abs=glm.bse["a"] / 4)
    assert ours.se[0] == pytest.approx(glm.bse["a"], rel=0.1)


@pytest.mark.parametrize("name", ["wavy curve", "curve, logit scale", "0/1 contrast by a number"])
def test_intervals_cover_the_truth(name):
    found = study.measured(name, 500, study.rfinfer, 7, range(24))
    assert 0 < found["missed"] / found["given"] < 0.12


def test_a_number_is_compared_along_its_curve_when_given_values(frame):
    model = fit("y ~ a + b", simulate(3000, interaction=0))
    found = model.contrast("b", values=[0.5, 0.9], reference=0.1).tidy()
    truth = np.sin(3 * np.array([0.5, 0.9])) - np.sin(0.3)
    assert (np.abs(found.estimate - truth) < 3 * found.se).all()
    assert found.se.max() < 0.05


def test_a_date_has_its_slope_per_day(frame):
    days = np.round(100 * frame.a)
    dated = frame.assign(a=pd.Timestamp("2020-01-01") + pd.to_timedelta(days, unit="D"))
    first, second = (
        fit("y ~ a + b", d).contrast("a").tidy() for d in (dated, frame.assign(a=days))
    )
    assert first.contrast[0] == "per day"
    assert first.estimate[0] == pytest.approx(second.estimate[0])


def test_nothing_is_extrapolated(frame, factorial):
    with warned("2 of 3 estimates are left empty.*a = 0.5.*a = 3"):
        curve = fit("y ~ a + b", frame[(frame.a - 0.5).abs() > 0.2]).effect(
            "a", values=[0.1, 0.5, 3]
        )
    assert curve.tidy().estimate.isna().tolist() == [False, True, True]
    with warned("1 of 3 estimates are left empty.*a = r"):
        gaps = fit("y ~ a + b", factorial.query("a != 'r' or b == 'u'")).contrast("b", by="a")
    assert gaps.tidy().pvalue.isna().tolist() == [False, False, True]
    with refused("cannot answer this"):
        fit("y ~ a + twin", frame.assign(twin=2 * frame.a)).contrast("a")


def test_a_lone_row_and_a_cell_without_events_get_wide_intervals(factorial):
    factorial.loc[0, "a"] = "z"
    lone = fit("y ~ a + b", factorial).effect("a").tidy().iloc[-1]
    assert lone.upper - lone.lower > 4
    events = factorial[1:].assign(y=lambda d: (d.y > 0.5) & (d.a != "r"))
    with warned("1 of 3 estimates rest on a cell with no events.*a = r"):
        empty = fit("y ~ a + b", events, family="binomial").effect("a").tidy().iloc[-1]
    assert 0 <= empty.lower <= empty.estimate < 0.03 < empty.upper <= 1


def test_the_band_is_wider_and_both_follow_the_level(frame):
    model = fit("y ~ a + b", frame)
    usual, narrow = model.effect("b").tidy(), model.effect("b", level=0.5).tidy()
    assert (usual.band_lower < usual.lower).all()
    assert (usual.lower < narrow.lower).all()
    assert (usual.band_upper > narrow.band_upper).all()


def test_an_estimate_pickles_and_does_not_depend_on_blocks_of_rows(monkeypatch):
    table = simulate(4500).assign(site=np.arange(4500) % 90)
    whole = fit("y ~ a + b + kind", table, groups="site").contrast("kind", by="a")
    monkeypatch.setattr(samples, "_VALUES_PER_BLOCK", 1)
    in_blocks = fit("y ~ a + b + kind", table, groups="site").contrast("kind", by="a")
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(whole)).tidy(), in_blocks.tidy())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.effect("z"), "not one of the model's features"),
        (lambda m: m.effect("a", by="a"), "is the feature itself"),
        (lambda m: m.effect("a", level=95), "level=95 is not allowed"),
        (lambda m: m.effect("a", values={"b": [0.5]}), "neither the feature nor by="),
        (lambda m: m.contrast("kind", reference="pink"), "no category 'pink'"),
        (lambda m: m.contrast("kind", values=["blue"]), "nothing to compare"),
    ],
)
def test_bad_questions_are_refused(frame, call, message):
    with refused(message):
        call(fit("y ~ a + b + kind", frame))


def test_working_days_move_hires_from_midday_to_the_rush_hours():
    model = rfi.forest("bikers ~ hr + workingday + temp", rfi.datasets.load_bikes(), groups="day")
    gaps = model.contrast("workingday", by="hr", values=[8, 13, 17]).tidy()
    assert list(gaps.estimate) == pytest.approx([273, -139, 144], abs=15)
