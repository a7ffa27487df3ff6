"""A cell such as "Total" or "-" in a column of numbers is the one that a message quotes."""

import numpy as np
import pandas as pd
import pytest

from tests.data.loaders import dataset
from tests.helpers import fit, refused, simulate, warned


def table():
    return simulate(60).round(3).assign(flag=np.arange(60) % 2, n=1 + np.arange(60) % 3)


def spoilt(column, stray, storage):
    data = table().astype({column: storage})
    data.loc[59, column] = stray
    return data


@pytest.mark.parametrize("storage", [str, object])
@pytest.mark.parametrize("stray", ["Total", "-", "\u2013"])
@pytest.mark.parametrize(
    ("column", "formula", "options"),
    [
        ("a", "y ~ .", {}),
        ("flag", "y ~ flag", {}),
        ("flag", "flag ~ a", {"family": "binomial"}),
        ("n", "n ~ a", {"family": "ordinal"}),
        ("flag", "cbind(flag, n) ~ a", {}),
        ("n", "y ~ a + offset(log(n))", {}),
        ("n", "y ~ a", {"frequencies": "n"}),
        ("n", "y ~ a", {"time": "n"}),
        ("b", "Surv(b, flag) ~ a", {}),
        ("flag", "Surv(b, flag) ~ a", {}),
    ],
)
def test_the_stray_is_quoted_in_any_role(column, formula, options, stray, storage):
    with refused(f"such as '{stray}'"):
        dataset(formula, spoilt(column, stray, storage), **options)


def test_the_stray_is_quoted_in_new_rows_dates_and_factors():
    with refused("given as '-'"):
        fit("y ~ a + b", table(), n_trees=8).predict(spoilt("a", "-", str))
    with refused("such as 'Total'"):
        dataset("y ~ a", spoilt("n", "Total", str).astype({"n": "category"}), weights="n")
    with refused("such as 'Total'"):
        dataset("y ~ a", table().assign(a=[*(f"1,{n:03}" for n in range(59)), "Total"]))
    days = [*pd.date_range("2020", periods=59).astype(str), "Total"]
    with refused("among which is 'Total'. Remove any row of totals"):
        dataset("y ~ day", table().assign(day=days))


def test_margins_among_labels_are_warned_of():
    cells = pd.crosstab(table().kind, table().flag, margins=True, margins_name="Total")
    cells = cells.drop(columns="Total").reset_index().melt("kind", value_name="n")
    with warned("'Total'.*add up the others"):
        dataset("flag ~ kind", cells, frequencies="n")


def test_a_blank_line_needs_no_frequency():
    assert dataset("y ~ a", table().reindex(range(62)), frequencies="n").n_observations == 120
    with refused("is missing"):
        dataset("y ~ a", spoilt("n", np.nan, float), frequencies="n")


def test_strays_among_events_and_strata():
    with refused("Only one row has 30"):
        dataset("Surv(b, flag) ~ a", spoilt("flag", 30, int))
    with warned("rare label 'greenn'"):
        dataset("Surv(b, flag) ~ a + strata(kind)", spoilt("kind", "greenn", str))
