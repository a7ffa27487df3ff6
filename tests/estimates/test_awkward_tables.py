"""Ordinary tables with something unusual about them, each beside its right answer."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from rfinfer.estimates.question import Question
from rfinfer.estimates.working_model import fit_for
from tests.helpers import fit, refused, warned


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    a, x = rng.integers(2, size=300), rng.normal(size=300)
    mean = np.exp(0.5 * a + 0.4 * x)
    columns = {"cost": mean * rng.gamma(5, 0.2, 300), "count": rng.poisson(mean), "zero": 0.0}
    columns |= {"grade": np.digitize(np.log(mean) + rng.logistic(size=300), [-0.5, 1])}
    columns |= {"time": rng.exponential(1 / mean), "event": rng.random(300) < 0.8}
    return pd.DataFrame({"a": a, "x": x, "g": rng.choice(["u", "v"], 300), **columns})


@pytest.mark.parametrize("unit", [1e-15, 1e15])
@pytest.mark.parametrize("family", ["gamma", "poisson"])
def test_means_follow_their_unit_or_their_exposures(table, family, unit):
    table = table.assign(scaled=table.cost * unit, shift=-np.log(unit))
    formulas = ["cost ~ a + x", "scaled ~ a + x"]
    if family == "poisson":
        formulas = ["count ~ a + x", "count ~ a + x + offset(shift)"]
    plain, scaled = (fit(formula, table, family=family) for formula in formulas)
    for call, factor in [
        (lambda model: model.effect("a"), unit),
        (lambda model: model.contrast("a", scale="ratio"), 1),
        (lambda model: model.contrast("a", scale="difference"), unit),
    ]:
        found, expected = (call(m).tidy()[["estimate", "lower", "upper"]] for m in (scaled, plain))
        np.testing.assert_allclose(found, factor * expected, rtol=1e-3)


def test_thresholds_absorb_a_large_offset(table):
    near, far = (
        fit("grade ~ a + x + offset(zero)", table.assign(zero=shift), family="ordinal")
        for shift in (0.0, 40.0)
    )
    pd.testing.assert_frame_equal(far.contrast().tidy(), near.contrast().tidy(), rtol=1e-3)


@pytest.mark.parametrize("design", [{}, {"frequencies": "two"}])
def test_cutting_spells_changes_nothing(table, design):
    whole = table.assign(start=0.0, two=2)
    pieces = [
        whole.assign(start=low, time=whole.time.clip(upper=high), event=whole.event & is_last)
        for low, high in [(0, 0.3), (0.3, 1), (1, np.inf)]
        for is_last in [whole.time <= high]
    ]
    cut = pd.concat(pieces).query("start < time")
    formula = "Surv(start, time, event) ~ a + x"
    found, expected = (fit(formula, data, **design) for data in (cut, whole))
    for call in (lambda m: m.importance(), lambda m: m.effect("a", times=1)):
        ours, theirs = call(found), call(expected)
        np.testing.assert_allclose(ours.tidy().estimate, theirs.tidy().estimate, atol=0.01)
        assert ours.nobs == found.nobs
    if not design:
        with warned("spells of the same people"):
            fit(formula, cut.assign(x=cut.x + cut.start)).effect("a", times=1)


def test_crossed_clusters_of_independent_rows_leave_an_effects_error(table):
    row = np.arange(300)
    table = table.assign(firm=row // 6, year=row % 47, y=10 * table.x + table.cost)
    plain, crossed = (
        fit("y ~ a + x", table, groups=groups).effect("a").tidy().se
        for groups in (None, ("firm", "year"))
    )
    np.testing.assert_allclose(crossed, plain, rtol=0.2)


@pytest.mark.parametrize("scale", ["link", "ratio"])
@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_two_empty_cells_have_no_ratio(table, family, scale):
    table = table.assign(y=(table["count"] > 0) * (table.g == "v"))
    model = fit("y ~ a + g + x", table, family=family)
    with warned("neither side has any events.*g = u"):
        found = model.contrast("a", by="g", scale=scale).tidy()
    assert found.estimate.isna().tolist() == [True, False]


@pytest.mark.parametrize("n", [40, 160])
def test_a_few_rows_of_many_trials_agree_with_glm(table, n):
    table = table[:n].assign(s=lambda d: np.random.default_rng(1).binomial(30, 0.4 + 0.1 * d.a))
    found = fit("cbind(s, 30 - s) ~ a + x", table).contrast("a").tidy()
    usual = smf.glm("s + I(30 - s) ~ a + x", table, family=sm.families.Binomial()).fit()
    assert found.estimate[0] == pytest.approx(usual.params.a, abs=usual.bse.a / 2)
    assert found.se[0] == pytest.approx(usual.bse.a, rel=0.3)


def test_survival_by_stratum_follows_each_stratums_own_baseline(table):
    table = table.assign(time=table.time * np.where(table.g == "u", 1, 4), event=True)
    with refused("only in strata.*Add g to the model's features"):
        fit("Surv(time, event) ~ a + strata(g)", table).contrast("a", by="g")
    model = fit("Surv(time, event) ~ a + g + strata(g)", table)
    found = model.effect("a", by="g", times=1).tidy()
    shares = (table.time > 1).groupby([table.g, table.a]).mean()
    np.testing.assert_allclose(found.estimate, shares, atol=0.06)
    assert model.contrast("a", by="g").tidy().estimate.between(0.1, 0.9).all()


def test_nearly_collinear_features_are_not_taken_for_separation(table):
    table = table.assign(twin=table.x + 0.03 * np.random.default_rng(1).normal(size=300))
    model = fit("I(grade > 0) ~ x + twin", table, family="binomial")
    assert not any("no events" in text for text in model.contrast("x").warnings)


def test_chances_of_survival_beside_a_competing_cause_are_warned_of(table):
    model = fit("Surv(time, grade == 1) ~ a + x", table)
    assert not model.contrast("a").warnings
    for call in (lambda: model.effect("a", times=1), lambda: model.predict(times=1)):
        with warned("competing event"):
            call()


def test_replicated_settings_are_the_units_of_contrasts_and_importance():
    rng = np.random.default_rng(0)
    setting, (dial, other, level) = np.arange(240) // 6, rng.normal(size=(3, 40))
    columns = {"dial": dial[setting], "other": other[setting], "setting": setting}
    table = pd.DataFrame(columns | {"y": (dial + level)[setting] + 0.1 * rng.normal(size=240)})
    for call in (lambda m: m.contrast("dial"), lambda m: m.importance(["dial"])):
        found, declared = (
            call(fit("y ~ dial + other", table, groups=g)) for g in (None, "setting")
        )
        assert "Replicates" in str(found)
        pd.testing.assert_frame_equal(found.tidy(), declared.tidy(), atol=0.02)


def test_a_level_for_each_cluster_is_not_taken_for_importance():
    rng, site = np.random.default_rng(0), np.arange(900) // 30
    table = pd.DataFrame({"site": site, "label": site.astype(str), "y": rng.normal(size=900)})
    found = fit("y ~ C(label)", table, groups="site").importance().tidy()
    assert found.estimate[0] < 0.01  # and 29 / 900 uncorrected


def test_rows_of_many_trials_are_what_a_risk_is_averaged_over(table):
    risks = 1 / (1 + np.exp(-table.x))
    table = table.assign(s=np.random.default_rng(1).binomial(1000, risks))
    found = fit("cbind(s, 1000 - s) ~ a + x", table).effect("a").tidy()
    np.testing.assert_allclose(found.se, risks.sem(), rtol=0.1)


def test_a_curve_in_matched_pairs_is_smoothed_by_the_noise_within_them(table):
    table = table.assign(pair=np.arange(300) // 2)
    model = fit("Surv(time) ~ x + strata(pair)", table)
    found = model.contrast("x", values=[-1, 0, 1]).tidy()
    np.testing.assert_allclose(found.estimate, [0.4, 0.8], atol=0.3)
    smoothed = fit_for(
        model._study.adjuster(None), Question.of_contrast(model._data, [0], "link", None)
    )
    assert smoothed.dispersion() == pytest.approx(1, abs=0.2)


def test_survival_curves_of_many_rows_need_little_memory():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.integers(2, size=20_000), "time": rng.exponential(size=20_000)})
    model = fit("Surv(time) ~ a", table)
    tracemalloc.start()
    curves = model.effect("a").tidy()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e8  # a number for each pair of rows would take 3e9
    assert curves.estimate.to_numpy() == pytest.approx(np.exp(-curves.time), abs=0.02)


def test_too_many_times_are_refused_at_once(table):
    with refused("times x rows.*Ask for fewer times"):
        fit("Surv(time) ~ a", table).effect("a", times=np.linspace(0, 1, 40_000))


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
@pytest.mark.parametrize(
    ("n", "categories", "features"), [(3000, 1000, 1), (1000, 100, 1), (1000, 2, 199)]
)
def test_many_classes_with_many_terms_are_refused_at_once(n, categories, features):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((n, features))).add_prefix("x")
    table = table.assign(y=rng.integers(30, size=n), g=pd.Categorical(np.arange(n) % categories))
    model = fit("y ~ .", table, family="multinomial")
    for call in (model.contrast, lambda: model.test("significance(x0)")):
        with refused(r"parameters \(classes x terms\).*Merge classes"):
            call()


def test_a_mean_far_beyond_every_response_is_called_an_extrapolation(table):
    rng = np.random.default_rng(1)
    table = table.assign(twin=table.x + 0.2 * rng.normal(size=300))
    table["trips"] = rng.poisson(np.exp(1 + 3 * (table.twin - table.x)))
    with warned("far outside the range of the response"):
        curve = fit("trips ~ x + twin", table, family="poisson").effect("x", assume="smooth")
    assert curve.tidy().estimate.max() > table.trips.max()
    trials = table.assign(hits=400 + table["count"], misses=600)
    for formula in ("cbind(hits, misses) ~ x", "Surv(time, event) ~ x", "cost ~ x"):
        assert "far outside" not in str(fit(formula, trials).effect("x"))
