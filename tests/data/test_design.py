"""Weights, offsets, trials, coordinates and gaps reach the Dataset beside the right rows."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from sklearn.metrics.pairwise import haversine_distances

from rfinfer.data import Table, describe_data, load_new, new_offsets
from rfinfer.formula import parse_study
from tests.helpers import fit, refused, run, simulate, warned


def study():
    rng, data = np.random.default_rng(1), simulate(120)
    return data.assign(
        w=rng.uniform(1, 9, 120),
        years=rng.uniform(1, 5, 120),
        s=rng.integers(0, 5, 120),
        n=rng.integers(5, 9, 120),
        g=np.arange(120) % 40,
        day=pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.permutation(120), "D"),
    )


def loaded(formula, data, **options):
    return fit(formula, data, n_trees=8, **options)._data


def names(data):
    return [variable.name for variable in data.variables]


@pytest.mark.parametrize(
    ("right", "plain"),
    [
        ("{} + a + b", "a + b"),
        ("a + {} + b", "a + b"),
        ("(a + b + c + {})^2", "(a + b + c)^2"),
        ("partial(a, b | {})", "partial(a, b)"),
        ("partial(a + {}, b | c)", "partial(a, b | c)"),
        ("significance(a | {} + b)", "significance(a | b)"),
        ("significance(a | b) + {}", "significance(a | b)"),
        ("{} + significance(a)", "significance(a)"),
        (". + {} - c", "a + b"),
    ],
)
def test_design_terms_may_stand_anywhere(right, plain):
    columns = ["y", "a", "b", "c", "g"]
    expected = parse_study(f"y ~ {plain}", columns, columns)
    clusters = ["(1 | g)", "(1 + a | g)", "(0 + a || g)", "(1 | C(g))", "(1 | g/a)", "cluster(g)"]
    for term in [*clusters, "offset(log(g))", "offset(`g`)"]:
        parsed = parse_study("y ~ " + right.format(term), columns, columns)
        assert (parsed.terms, parsed.features) == (expected.terms, expected.features)
        assert parsed.design.columns == ["g"]
        assert (parsed.design.groups == ("g",)) == (term in clusters)


@settings(max_examples=10)
@given(st.permutations(range(120)))
def test_the_design_follows_its_rows_in_any_order(order):
    data = study().assign(a=lambda d: d.a.round(), b=lambda d: d.b.round())
    data.loc[:2, "w"], data.loc[3, ["s", "n"]], data.loc[4, "years"] = 0, 0, np.nan
    formula = "cbind(s, n - s) ~ a + b + offset(log(years)) + (1 | g)"
    options = {"weights": "w", "offset": "c", "time": "day"}
    ours = loaded(formula, data.iloc[order], **options)
    rows = data.iloc[order].query("index > 4").iloc[ours.source_rows]
    assert (ours.family, ours.n_dropped, ours.n_weightless) == ("binomial", 1, 4)
    np.testing.assert_allclose(ours.weights, rows.w / rows.w.mean())
    np.testing.assert_allclose(ours.offset, np.log(rows.years) + rows.c)
    np.testing.assert_allclose([ours.trials, ours.y], [rows.n, rows.s / rows.n])
    assert list(ours.coordinates[:, 0]) == [day.timestamp() for day in rows.day]
    np.testing.assert_array_equal(ours.offset, loaded(formula, data, **options).offset)

    part = ours.subset(np.arange(10, 30))
    np.testing.assert_allclose(part.weights, rows.w[10:30] / rows.w[10:30].mean())
    for name in ("offset", "trials", "coordinates"):
        np.testing.assert_array_equal(getattr(part, name), getattr(ours, name)[10:30])


def test_design_columns_leave_the_dot_but_can_be_named():
    data, options = study().drop(columns="y"), {"weights": "w", "time": "day"}
    formula = "cbind(s, n - s) ~ . + offset(log(years)) + cluster(g)"
    assert names(loaded(formula, data, **options)) == ["a", "b", "c", "kind"]
    assert names(loaded(formula + " + day + years", data, **options))[4:] == ["day", "years"]


def test_columns_that_r_has_computed():
    data = study().assign(**{"log(x)": lambda d: np.log(d.years), "n - s": lambda d: d.n - d.s})
    ours = loaded("cbind(`s`, `n - s`) ~ a + offset(`log(x)`)", data)
    expected = loaded("cbind(s, n - s) ~ a + offset(log(years))", data)
    assert ours.response.name == expected.response.name == "cbind(s, n - s)"
    facts = describe_data(ours)
    assert (facts["Trials"], facts["Offset"]) == (f"{data.n.sum()} in all", "log(x)")
    np.testing.assert_array_equal([ours.y, ours.offset], [expected.y, expected.offset])


def test_a_saved_model_gives_new_rows_their_offsets():
    model = pickle.loads(pickle.dumps(fit("s ~ a + offset(log(years))", study(), n_trees=8)))
    new = Table({"years": [1, np.nan, np.e]})
    np.testing.assert_allclose(new_offsets(model._data, new, {}), [0, np.nan, 1])
    with refused("give them to forest"):
        model.test("significance(a) + offset(years)")
    with refused("offset belongs to"):
        model._data.with_family("poisson")


@pytest.mark.parametrize(
    "reach", [2, "48 hours", datetime.timedelta(2), np.timedelta64(2, "D"), pd.Timedelta(days=2)]
)
def test_a_reach_in_dates(reach):
    data = loaded("y ~ a", study(), time="day", reach=reach)
    assert (data.reach, data.format_reach(data.reach)) == (172_800, "2 days")


@pytest.mark.parametrize(("east", "north"), [(10, 60), (175, -40), (0, 80)])
def test_degrees_keep_their_great_circle_distances(east, north):
    data = study().assign(Lat=lambda d: north + 10 * d.a)
    data["site_lon"] = (east + 20 * data.b + 180) % 360 - 180
    ours = loaded("y ~ c", data, space=("Lat", "site_lon"))
    arcs = haversine_distances(np.radians(data[["Lat", "site_lon"]].iloc[ours.source_rows]))
    expected = np.degrees(arcs[np.triu_indices(120, 1)])
    np.testing.assert_allclose(pdist(ours.coordinates), expected, rtol=0.01)
    assert ours.format_reach(0.5) == "0.5 degrees (55.6 km)"


def test_other_coordinates_are_used_as_they_are_and_a_global_map_is_doubted():
    data = study().assign(lon=lambda d: 360 * d.a, lat=lambda d: 120 * d.b - 60)
    ours = loaded("y ~ c", data, space=["a", "b"])
    np.testing.assert_array_equal(ours.coordinates, data[["a", "b"]].iloc[ours.source_rows])
    with warned("much of the globe"):
        loaded("y ~ c", data, space=["lon", "lat"])


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ a", {"weights": "signed"}, "'signed' is negative in"),
        ("y ~ a", {"weights": "gappy"}, "'gappy' is missing in 1 of"),
        ("y ~ a", {"weights": "kind"}, "used as weights"),
        ("y ~ a", {"weights": np.ones(120)}, "name of a column"),
        ("y ~ a", {"weights": "zero"}, "120 rows have a zero weight"),
        ("y ~ a + offset(log(s))", {}, r"'log\(s\)' is infinite"),
        ("y ~ a:offset(c)", {}, "term of its own"),
        ("y ~ a + offset(b, c)", {}, "Follow offset"),
        ("cbind(s, 2 - s) ~ a", {}, "'2 - s' is negative"),
        ("cbind(a, n) ~ b", {}, "'a' is negative or fractional"),
        ("cbind(s, n) ~ s", {}, "both sides"),
        ("cbind(s, n) ~ a", {"family": "poisson"}, "is binomial"),
        ("y ~ a + (1 | g) + (1 | n) + (1 | s)", {}, "one column or two"),
        ("y ~ a + (1 | g:n)", {}, "combination of columns"),
        ("y ~ a + (1 | g)", {"groups": "n"}, "Keep one"),
        ("y ~ a", {"time": "kind"}, "numbers or dates"),
        ("y ~ a", {"time": "zero"}, "only 1 different"),
        ("y ~ a", {"space": "b"}, "two different columns"),
        ("y ~ a", {"space": ("b", "c"), "time": "day"}, "cannot be combined"),
        ("y ~ a + (1 | g)", {"space": ("b", "c")}, "cannot be combined"),
        ("y ~ a", {"reach": 3}, "Add time="),
        ("y ~ a", {"time": "b", "reach": -1}, "positive number"),
        ("y ~ a", {"time": "b", "reach": np.timedelta64(1, "D")}, "positive number"),
        ("y ~ a", {"time": "hour", "reach": 3}, "with its unit"),
        ("y ~ a", {"time": "day", "reach": "60 days"}, "60 days leaves too little"),
    ],
)
def test_bad_designs_are_explained(formula, options, message):
    data = study().assign(signed=lambda d: d.a - 0.5, gappy=[np.nan, *[1] * 119], zero=0)
    data["hour"] = pd.date_range("2020", periods=120, freq="60min")
    with refused(message):
        loaded(formula, data, **options)


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ a + b", {"weights": "w"}),
        ("y ~ a + b", {"time": "day"}),
        ("y ~ a + b", {"space": ("c", "w")}),
        ("y ~ a + b", {"missing": "keep"}),
        ("y ~ a + b + offset(c)", {}),
        ("y ~ a + b + (1 | g)", {}),
        ("cbind(s, n) ~ a + b", {}),
    ],
)
def test_the_papers_methods_refuse_designs(formula, options):
    with refused("cannot be honoured"):
        run(formula, study(), "wald", **options)


def test_gaps_are_kept_as_one_more_value():
    data = study().assign(size=lambda d: pd.cut(d.c, 3, labels=["s", "m", "l"]))
    for start, name in enumerate(["a", "kind", "day", "size"]):
        data.loc[5 * start : 5 * start + 9, name] = None
    data.loc[119, "y"] = np.nan
    ours = loaded("y ~ log(a) + kind + day + size + b", data, missing="keep")
    rows = data.iloc[ours.source_rows].assign(**{"log(a)": lambda d: np.log(d.a)})
    assert (ours.n_rows, ours.n_dropped) == (119, 1)
    assert ours.observed(range(5)).sum() == 119 - 25
    assert "only partly adjusted" in describe_data(ours)["Missing values"]
    for column, feature in enumerate(ours.features):
        codes, expected = ours.values[:, column], rows[feature.name]
        decoded = feature.decode(codes)
        assert list(decoded.dropna()) == list(expected.dropna())
        assert list(decoded.isna()) == list(expected.isna()) == list(~ours.observed([column]))
        assert [text == "(missing)" for text in feature.format(codes)] == list(expected.isna())
        assert (feature.gap is None) == (feature.name == "b")
        assert feature.n_categories or feature.gap in (None, codes.min())

    new = rows.reset_index(drop=True)
    new.loc[0, "b"] = np.nan
    points, complete = load_new(ours, Table(new), {})
    assert list(np.flatnonzero(~complete)) == [0]
    np.testing.assert_array_equal(points, ours.values[1:])
    tiny, _ = load_new(ours, Table(new.assign(a=1e-99)), {})
    assert (tiny[:, ours.column_of("log(a)")] == rows["log(a)"].min()).all()
