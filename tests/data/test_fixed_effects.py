"""Reading fixed()."""

import pickle

import numpy as np
import pandas as pd
import pytest

from rfinfer.data import Table, describe_data, new_fixed
from rfinfer.model_hypothesis import hypothesis_for
from rfinfer.saving.records import from_plain, to_plain
from tests.data.loaders import dataset
from tests.helpers import refused, simulate

BOTH = "fixed(firm) + fixed(year)"


@pytest.fixture
def panel():
    firm, year = np.divmod(np.arange(1200), 30)
    table = simulate(1200).assign(firm=[f"no. {k}" for k in firm], year=1990 + year)
    return table.sample(frac=0.9, random_state=0)


def labels_of(data, term):
    return [data.fixed_labels[term][code] for code in data.fixed[:, term]]


@pytest.mark.parametrize(
    "right", [f". + {BOTH}", f"{BOTH} + a + b + c + kind", f"significance(a | . + {BOTH})"]
)
def test_the_levels_are_coded_and_are_no_features(panel, right):
    ours = dataset(f"y ~ {right}", panel)
    rows = panel.iloc[ours.source_rows]
    assert [variable.name for variable in ours.variables] == ["a", "b", "c", "kind"]
    assert [labels_of(ours, 0), labels_of(ours, 1)] == [rows.firm.tolist(), rows.year.tolist()]
    assert describe_data(ours)["Fixed effects"] == "40 (firm), 30 (year)"
    part = ours.subset(np.arange(20, 5, -1))
    assert labels_of(part, 0) == rows.firm.tolist()[20:5:-1]
    assert part.fixed[:, 0].max() + 1 == len(set(labels_of(part, 0)))


@pytest.mark.parametrize(
    ("right", "options", "groups"),
    [
        (BOTH, {}, "firm"),
        ("fixed(year) + fixed(firm)", {}, "year"),
        (BOTH, {"groups": "year"}, "year"),
        (f"{BOTH} + cluster(year)", {}, "year"),
        ("fixed(year) + fixed(firm)", {"time": "year"}, "firm"),
        (BOTH, {"space": ("b", "c")}, None),
    ],
)
def test_rows_are_clustered_by_the_first_unless_told_otherwise(panel, right, options, groups):
    assert dataset(f"y ~ a + {right}", panel, **options).groups == groups


def test_a_printed_hypothesis_can_be_asked_again(panel):
    ours = dataset(f"y ~ a + b + {BOTH}", panel)
    null = hypothesis_for(ours, "significance(a)", list(ours.variables))
    assert BOTH in null.formula
    assert hypothesis_for(ours, null.formula, list(ours.variables)) == null
    assert dataset(null.formula, panel).design_terms == ours.design_terms
    with refused(r"has no fixed\(a\)"):
        hypothesis_for(ours, "significance(b) + fixed(a)", list(ours.variables))


def test_new_rows_get_their_units_codes(panel):
    panel.iloc[0, panel.columns.get_loc("year")] = np.nan
    ours = from_plain(pickle.loads(pickle.dumps(to_plain(dataset(f"y ~ a + {BOTH}", panel)))))
    known, gap = new_fixed(ours, Table({"firm": ["no. 3", None], "year": [1999, 1999]}))
    assert (ours.fixed_labels[0][known[0]], ours.fixed_labels[1][known[1]]) == ("no. 3", 1999)
    assert (ours.n_dropped, gap.tolist()) == (1, [-1, -1])
    with refused(r"No fitted row has 'no. 77' in fixed\(firm\)"):
        new_fixed(ours, Table({"firm": ["no. 77"], "year": [1999]}))


@pytest.mark.parametrize(
    ("formula", "family", "message"),
    [
        (f"y ~ a + founded + {BOTH}", None, "'founded' is constant within each 'firm'"),
        (f"y ~ a + C(year) + {BOTH}", None, "constant within each 'year'"),
        (f"y ~ I(year - founded) + {BOTH}", None, "a sum of effects of 'firm', 'year'"),
        ("I(y > 1) ~ a + fixed(firm)", "binomial", r"Surv\(t, y\) and strata\(firm\)"),
        ("Surv(b, y > 1) ~ a + fixed(firm)", None, r"Write strata\(firm\)"),
        ("kind ~ a + fixed(firm)", "multinomial", r"C\(firm\)"),
        ("y ~ a + b:fixed(firm)", None, "a term of its own"),
        ("y ~ a + fixed(firm, year)", None, r"fixed\(state\)"),
        ("y ~ a + fixed(year // 2)", None, "not a column"),
        ("y ~ a + fixed(kind)", None, "3 clusters"),
        ("y ~ a + fixed(frim)", None, "Did you mean 'firm'"),
    ],
)
def test_what_cannot_be_absorbed_is_explained(panel, formula, family, message):
    with refused(message):
        dataset(formula, panel.assign(founded=1900 + pd.factorize(panel.firm)[0]), family)


def test_a_staggered_treatment_is_not_absorbed_and_another_family_is_refused(panel):
    panel["treated"] = (panel.firm == "no. 1") & (panel.year == 2019) | (panel.index == 100)
    ours = dataset(f"I(y > 1) ~ treated + {BOTH}", panel)
    with refused("serves gaussian, poisson and gamma"):
        ours.with_family("binomial")
