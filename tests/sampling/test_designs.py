from functools import partial

import numpy as np
import pandas as pd
import pytest

from rfinfer.sampling import whitener
from studies.calibration import designs, everyday
from tests.helpers import assert_same, fit, refused, run, simulate, warned


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
def test_a_few_series_neither_invent_an_effect_nor_hide_a_large_one():
    rng = np.random.default_rng(0)
    make = partial(everyday.few_series, rng, length=40)
    null, large = (
        sum(run(*make(size), **everyday.PANEL).pvalue < 0.05 for _ in range(12)) for size in (0, 3)
    )
    assert null <= 2 and large >= 9


def test_whitening_leaves_no_autocorrelation():
    rng = np.random.default_rng(2)
    table = designs.series(rng)[1].sample(frac=1, random_state=0)
    days = table[["day"]].to_numpy(float)
    matrix = whitener(days, 8.0, table.a.to_numpy())
    assert abs(pd.Series(matrix @ table.a.to_numpy(), table.day).sort_index().autocorr()) < 0.2
    assert whitener(days, 8.0, rng.normal(size=500)) is None


def test_the_scale_of_weights_and_the_order_of_a_series_do_not_matter():
    formula, table = designs.series(np.random.default_rng(3), size=0.3)
    table["w"] = np.random.default_rng(4).lognormal(0, 0.3, 500)
    shuffled = table.sample(frac=1, random_state=0).assign(w=lambda d: 1000 * d.w)
    results = (run(formula, data, time="day", weights="w") for data in (table, shuffled))
    assert_same(*results, tolerance=1e-4)


def test_an_undeclared_series_is_warned_of_and_a_sorted_table_is_not():
    formula, table = designs.series(np.random.default_rng(5))
    with warned("Successive rows are alike.*time="):
        run(formula, table)
    assert "Reach" in str(run(formula, table, time="day"))
    for column in "yab":
        assert not run("y ~ a + b", simulate(500, interaction=3).sort_values(column)).warnings


@pytest.mark.parametrize("seed", range(4))
def test_unrelated_series_that_compound_are_warned_of(seed):
    growth = np.random.default_rng(seed).normal(0.02, 0.02, (200, 2))
    with warned("Successive rows are alike"):
        run("y ~ significance(x)", pd.DataFrame(np.exp(growth.cumsum(axis=0)), columns=["y", "x"]))


def test_a_table_filed_by_class_is_no_series(penguins):
    formula = "species ~ significance(bill_depth_mm | sex)"
    assert not any("Successive" in w for w in run(formula, penguins, family="multinomial").warnings)


def test_the_copies_of_counted_rows_are_no_series():
    assert not run("y ~ a + b", simulate().assign(n=3), frequencies="n").warnings


def test_rows_with_gaps_stay_unless_a_tested_feature_is_missing(frame):
    frame.loc[:39, "b"] = np.nan
    model = fit("y ~ a + b + c", frame, missing="keep")
    assert model.test("significance(a)").nobs == model.contrast("a").nobs == 200
    assert model.test("significance(b)").nobs == model.effect("a", by="b").nobs == 160
    assert "only partly adjusted" in " ".join(str(model.test("significance(a)")).split())


def test_a_feature_that_is_constant_within_ordered_codes_cannot_be_tested(frame):
    subject = np.arange(200) % 40
    diet = np.random.default_rng(6).integers(3, size=40)[subject]
    frame = frame.assign(subject=pd.Categorical(subject, ordered=True), diet=diet)
    with refused("cannot answer this: 'diet' is a function of 'subject'"):
        run("y ~ significance(diet | a + subject)", frame)


def test_a_rare_level_of_zeros_is_not_taken_for_a_precise_one():
    rng = np.random.default_rng(0)
    pvalues = []
    for _ in range(12):
        formula, table = everyday.rare_level_counts(rng)
        table.loc[table.a == "exposed", "y"] = 0  # which happens by chance one time in ten
        pvalues.append(run(formula, table, family="poisson").pvalue)
    assert min(pvalues) > 0.01
