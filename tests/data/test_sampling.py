"""Frequencies, crossed clusters and sampling strata."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfinfer.data import describe_data
from tests.data.loaders import dataset
from tests.helpers import refused, simulate, warned


def cells():
    table = pd.DataFrame(itertools.product("mf", "uv", "st"), columns=["sex", "ward", "drug"])
    return table.assign(yes=[12, 30, 7, 0, 41, 9, 16, 22], no=[20, 11, 25, 14, 6, 33, 18, 5])


def people():
    table = cells().melt(["sex", "ward", "drug"], var_name="y", value_name="n")
    return table.assign(y=table.y == "yes")


def panel():
    firm, year = np.divmod(np.arange(1200), 30)
    return simulate(1200).assign(firm=firm, year=year, unit=firm % 4, region=firm // 4)


@settings(max_examples=25)
@given(st.integers(0, 1000))
@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
def test_frequencies_load_as_the_expanded_table(seed):
    rng = np.random.default_rng(seed)
    table = simulate(30, seed).round(1).assign(n=rng.geometric(0.2, 30) - 1, w=rng.random(30))
    table.loc[:1, "y"] *= rng.choice([1, 100])
    table.loc[2, "a"] = rng.choice([0.5, -999])
    table.loc[3 : rng.choice([3, 10]), "b"] = np.nan
    ours = dataset("y ~ .", table, frequencies="n", weights="w")
    full = dataset("y ~ . - n", table.loc[table.index.repeat(table.n)], weights="w")
    assert (ours.features, ours.n_observations) == (full.features, full.n_rows)
    for name in ("values", "y", "weights"):
        expanded = np.repeat(getattr(ours, name), ours.frequencies.astype(int), axis=0)
        np.testing.assert_allclose(expanded, getattr(full, name))
    np.testing.assert_allclose(ours.y_mean_and_sd, full.y_mean_and_sd)
    assert list(ours.doubts) == [doubt for doubt in full.doubts if "repeat" not in doubt]


def test_a_few_cells_can_hold_enough():
    counted = dataset("y ~ sex", people().iloc[[0, 4, 8, 12]], frequencies="n")
    assert describe_data(counted)["Frequencies"] == "n (79 rows in all)"
    grouped = dataset("cbind(yes, no) ~ .", cells())
    events = dataset("yes ~ . - no", cells(), "poisson")
    assert (grouped.n_rows, events.n_rows) == (8, 8)
    assert not (counted.is_too_small or grouped.is_too_small or events.is_too_small)
    assert dataset("cbind(yes, no) ~ sex", cells().iloc[[0, 4]]).n_rows == 2
    with refused("Too few rows"):
        dataset("I(yes // 10) ~ sex", cells(), "poisson")


@pytest.mark.parametrize("right", [".", "sex"])
def test_weights_that_count_cells_get_a_hint(right):
    with warned("use frequencies='n', for a sample of 269"):
        dataset(f"y ~ {right}", people(), weights="n")


def test_a_surveys_whole_weights_get_no_hint():
    rng = np.random.default_rng(0)
    survey = pd.DataFrame(rng.integers(0, 4, (100, 12)), columns=list("yabcdefghijk"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not dataset("y ~ a", survey.assign(w=rng.integers(1, 900, 100)), weights="w").doubts


def test_crossed_clusters_by_any_spelling():
    table = panel()
    for terms, groups in [
        ("", ("year", "firm")),
        ("+ (1 | firm) + (1 | year)", None),
        ("+ cluster(year) + cluster(firm)", ["firm", "year"]),
    ]:
        ours = dataset(f"y ~ a {terms}", table, groups=groups)
        rows = table.iloc[ours.source_rows]
        np.testing.assert_array_equal(ours.clusters, pd.factorize(rows.firm)[0])
        np.testing.assert_array_equal(ours.crossed, pd.factorize(rows.year)[0])
        assert describe_data(ours)["Clusters"] == "40 (firm), crossed with 30 (year)"


def test_two_clusterings_that_amount_to_one():
    with warned("few clusters: 10 in 'region'"):
        nested = dataset("y ~ a", panel(), groups=("firm", "region"))
    timed = dataset("y ~ a", panel(), groups=("firm", "year"), time="year")
    assert [(d.groups, d.crossed) for d in (nested, timed)] == [("region", None), ("firm", None)]


def test_a_surveys_clusters_are_nested_in_its_strata():
    table = panel()
    ours = dataset("y ~ a", table, groups="unit", strata="region")
    rows = table.iloc[ours.source_rows]
    np.testing.assert_array_equal(ours.clusters, pd.factorize(rows.firm)[0])
    np.testing.assert_array_equal(ours.strata, pd.factorize(rows.region)[0])
    assert describe_data(ours)["Sampling strata"] == "10 (region)"


@pytest.mark.parametrize("lost_by", ["w", "y"])
@pytest.mark.parametrize(
    ("design", "size"),
    [
        ({"groups": "unit", "strata": "region"}, 4),
        ({"strata": "region"}, 120),
        ({"strata": "region", "frequencies": "twice"}, 240),
        ({"groups": "firm"}, 40),
        ({}, 1200),
    ],
)
def test_a_stratum_keeps_its_sampled_size(design, size, lost_by):
    table = panel().assign(w=1.5, twice=2)
    table.loc[table.firm < 3, lost_by] = 0 if lost_by == "w" else np.nan  # one cluster is left
    ours = dataset("y ~ a", table, weights="w", **design)
    assert ours.stratum_sizes.tolist() == [size] * 1110
    assert ours.subset(np.arange(7)).stratum_sizes.tolist() == [size] * 7


def test_each_row_has_its_own_stratums_size():
    table = panel().assign(part=lambda d: d.firm < 10).query("firm != 20")
    ours = dataset("y ~ a", table, groups="firm", strata="part")
    expected = np.where(table.part.iloc[ours.source_rows], 10, 29)
    np.testing.assert_array_equal(ours.stratum_sizes, expected)


def test_rows_of_zero_weight_have_no_gaps_to_report():
    table = panel().assign(w=lambda d: 1.5 * (d.year < 10))
    table.loc[table.w == 0, ["y", "a"]] = np.nan
    ours = dataset("y ~ a", table, missing="raise", weights="w", strata="region")
    assert (ours.n_rows, ours.n_dropped, ours.n_weightless, ours.doubts) == (400, 0, 800, ())


@pytest.mark.parametrize(
    ("right", "options", "message"),
    [
        ("a", {"frequencies": "b"}, "fractional.*weights="),
        ("a", {"frequencies": "unit", "weights": "unit"}, "count twice"),
        ("scale(a)", {"frequencies": "unit"}, "ignore their frequencies"),
        ("a", {"groups": ("firm", "year", "unit")}, "one column or two"),
        ("a", {"groups": ("firm", "year"), "time": "b"}, "names each series"),
        ("a", {"groups": ("year", "unit")}, "4 clusters"),
        ("a", {"groups": "region", "strata": "firm"}, "only one cluster.*Merge"),
        ("a", {"strata": "b"}, "only one row"),
        ("a", {"strata": "region", "time": "year"}, "describes a survey"),
    ],
)
def test_bad_designs_are_explained(right, options, message):
    with refused(message):
        dataset(f"y ~ {right}", panel(), **options)
