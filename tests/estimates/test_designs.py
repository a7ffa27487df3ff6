"""Estimates under awkward designs."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.stats import beta

import rfinfer as rfi
from studies.effects import designs
from tests.helpers import fit, refused, warned

NUMBERS = ["estimate", "se", "lower", "upper"]


def drawn(maker, n, seed=0):
    return maker(np.random.default_rng(seed), n)


def test_one_arms_varying_effect_does_not_leak_into_another():
    table = drawn(designs.three_arms, 4000)
    cells = table.groupby(["a", "b"]).y.mean().unstack()
    expected = (cells.loc[["B", "C"]] - cells.loc["A"]) @ table.b.value_counts(normalize=True)
    found = fit("y ~ a + b", table).contrast("a").tidy()
    np.testing.assert_allclose(found.estimate, expected, atol=0.03)


def test_a_level_without_events_is_clearly_lower_and_has_the_exact_limit():
    table = pd.DataFrame({"g": ["control"] * 120 + ["new"] * 40, "y": np.arange(160) < 30})
    model = fit(
        "y ~ g + b", table.assign(b=np.random.default_rng(0).random(160)), family="binomial"
    )
    with warned("no events"):
        contrast, risks = model.contrast("g").tidy(), model.effect("g").tidy()
    assert 1e-6 < contrast.pvalue[0] < 1e-3  # Fisher's is 1e-4
    assert risks.upper[1] == pytest.approx(beta.ppf(0.975, 1, 40), rel=0.2)


@pytest.mark.filterwarnings("ignore:There are few clusters")
def test_a_contrast_that_one_cluster_carries_is_left_empty():
    model = fit("y ~ a + treated + b", drawn(designs.one_treated_cluster, 600), groups="site")
    with warned("one or two clusters carry them"):
        found = model.contrast("a", by="treated").tidy()
    assert found.estimate.isna().tolist() == [False, True]


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
def test_declaring_time_does_not_change_what_is_estimated():
    table = drawn(designs.lagged, 1500)
    plain, timed = (fit("y ~ a + b", table, **o).contrast("a").tidy() for o in ({}, {"time": "t"}))
    assert timed.estimate[0] == pytest.approx(plain.estimate[0], abs=plain.se[0] / 4)


@pytest.mark.filterwarnings("ignore:There are few clusters")
def test_crossed_clusters_have_about_the_two_way_error():
    table = drawn(designs.shared_shocks, 1200)
    groups = {"groups": table[["firm", "year"]].to_numpy()}
    usual = smf.ols("y ~ a + b", table).fit(cov_type="cluster", cov_kwds=groups)
    found = fit("y ~ a + b", table, groups=("firm", "year")).contrast("a").tidy()
    assert found.se[0] == pytest.approx(usual.bse["a"], rel=0.2)


def test_a_surveys_slope_has_the_linearised_error():
    table = drawn(designs.survey, 1200)
    usual = smf.wls("y ~ a + b", table, weights=table.w).fit()
    influence = (usual.model.exog @ usual.normalized_cov_params["a"]) * table.w * usual.resid
    totals = influence.groupby([table.stratum, table.unit]).sum()
    error = np.sqrt(4 * totals.groupby("stratum").var().sum())
    found = fit("y ~ a + b", table, groups="unit", strata="stratum", weights="w").contrast("a")
    assert found.tidy().estimate[0] == pytest.approx(usual.params["a"], abs=error / 4)
    assert found.tidy().se[0] == pytest.approx(error, rel=0.12)


def test_frequencies_give_the_estimates_of_the_expanded_table():
    table = drawn(designs.frequencies, 24)
    people = table.loc[table.index.repeat(table["count"])].sample(frac=1, random_state=0)
    short = fit("y ~ a + b", table, family="binomial", frequencies="count")
    long = fit("y ~ a + b", people, family="binomial")
    first, second = (m.contrast("a", scale="difference").tidy()[NUMBERS] for m in (short, long))
    np.testing.assert_allclose(first, second, rtol=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_a_replicated_experiment_has_its_settings_as_units(seed):
    table = drawn(designs.replicated, 480, seed)
    found = fit("y ~ a + b", table).contrast("a").tidy()
    declared = fit("y ~ a + b", table.assign(run=np.arange(480) % 60), groups="run")
    np.testing.assert_allclose(found[NUMBERS], declared.contrast("a").tidy()[NUMBERS], rtol=1e-4)


def test_an_analysis_of_covariance_offers_the_assumption_that_answers_it():
    penguins = rfi.datasets.load_penguins()
    formula = "body_mass_g ~ species + sex + flipper_length_mm + bill_depth_mm"
    model, usual = fit(formula, penguins), smf.ols(formula, penguins).fit()
    assert 'assume="smooth"' in str(model.contrast("species").summary())
    smooth = model.contrast("species", assume="smooth")
    gentoo, name = smooth.tidy().iloc[1], "species[T.Gentoo]"
    assert gentoo.estimate == pytest.approx(usual.params[name], abs=usual.bse[name])
    assert gentoo.se == pytest.approx(usual.bse[name], rel=0.3)
    assert "act smoothly" in str(smooth.summary())


def test_too_many_cells_are_refused_before_any_fit(monkeypatch):
    codes = np.random.default_rng(0).integers(150, size=(30_000, 2))
    table = pd.DataFrame(codes, columns=["f", "h"]).astype("category").assign(y=codes[::-1, 0])
    model = fit("y ~ f + h", table)
    monkeypatch.delattr("rfinfer.estimates.study.Adjuster")
    with refused("combinations of levels"):
        model.effect("f", by="h", values=[1, 2])
