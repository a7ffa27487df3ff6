"""Each way of holding the same data gives the same answer, at every entrance."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from tests.helpers import assert_same, fit, refused, run

FORMULA = "y ~ partial(a, b | kind)"
NEW_LABELS = {"red": "z", "green": "a", "blue": "m"}

SAME_DATA = {
    "y times 1e8": lambda d: d.assign(y=d.y * 1e8),
    "y times 1e-8": lambda d: d.assign(y=d.y * 1e-8),
    "y plus 1e6": lambda d: d.assign(y=d.y + 1e6),
    "feature rescaled": lambda d: d.assign(a=d.a * 1e9 + 3, b=d.b / 7e5),
    "object": lambda d: d.astype({"kind": object, "a": object}),
    "str": lambda d: d.astype({"kind": "string"}),
    "string[pyarrow]": lambda d: d.astype({"kind": "string[pyarrow]"}),
    "arrow types": lambda d: d.convert_dtypes(dtype_backend="pyarrow"),
    "nullable types": lambda d: d.convert_dtypes(),
    "decimals": lambda d: d.assign(a=d.a.map(Decimal)),
    "unused categories": lambda d: d.assign(
        kind=pd.Categorical(d.kind, ["blue", "unused", "red", "green"])
    ),
    "relabelled": lambda d: d.assign(kind=d.kind.map(NEW_LABELS)),
    "polars": lambda d: pl.DataFrame(d.to_dict("list")),
    "polars categorical": lambda d: pl.DataFrame(d.to_dict("list")).cast({"kind": pl.Categorical}),
    "pyarrow": pa.Table.from_pandas,
    "pyarrow dictionary": lambda d: pa.Table.from_pandas(d.astype({"kind": "category"})),
    "dict of arrays": lambda d: {name: d[name].to_numpy() for name in d},
    "dict of lists": lambda d: d.to_dict("list"),
    "columns reversed": lambda d: d[d.columns[::-1]],
    "shuffled rows": lambda d: d.sample(frac=1, random_state=0),
    "shuffled index": lambda d: d.set_axis(np.random.default_rng(0).permutation(len(d))),
    "duplicated index": lambda d: d.set_axis(np.zeros(len(d))),
    "multi-level index": lambda d: d.set_index([d.kind, d.c]),
    "unused columns are bad": lambda d: d.assign(c=np.nan, other=[[1]] * len(d)),
}
changes = pytest.mark.parametrize("change", SAME_DATA.values(), ids=SAME_DATA)


@changes
def test_forest_test_gives_the_same(frame, method, change):
    result = run(FORMULA, change(frame), method)
    assert result.nobs == len(frame)
    assert_same(result, run(FORMULA, frame, method))


@changes
def test_the_model_gives_the_same(frame, change):
    clean, model = (fit("y ~ a + b + kind", data) for data in (frame, change(frame)))
    ours, expected = (m.significance(method="wald").tidy().statistic for m in (model, clean))
    np.testing.assert_allclose(ours, expected, rtol=1e-6)
    ours, expected = np.sort(model.predict(change(frame))), np.sort(clean.predict(frame))
    assert np.corrcoef(ours, expected)[0, 1] > 1 - 1e-9


def test_a_discrete_response_and_feature_survive_rescaling(frame, method):
    data = frame.assign(y=(2 * frame.y).round(), a=(6 * frame.a).round())
    rescaled = data.assign(y=data.y * 0.37 + 1e6, a=data.a * 0.1 + 0.3)
    assert_same(run("y ~ a + b", rescaled, method), run("y ~ a + b", data, method))


@pytest.mark.parametrize("container", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas])
def test_missing_values_of_every_type_are_dropped_and_counted(frame, method, container):
    data = frame.assign(a=(frame.a * 1000).round(), flag=frame.c > 0.5).astype(
        {"a": "Int64", "b": "Float32", "flag": "boolean"}
    )
    for row, name in enumerate(["y", "a", "b", "flag"]):
        data.loc[row, name] = np.nan if name == "y" else pd.NA
    result = run("y ~ partial(a, b | flag)", container(data), method)
    assert result.nobs == 196
    assert "196 used, 4 dropped" in str(result.summary())
    plain = data[4:].astype({"a": float, "b": float, "flag": bool})
    assert_same(result, run("y ~ partial(a, b | flag)", plain, method))
    with refused("'y' is missing in 1 of 200 rows"):
        run("y ~ a + b", container(data), method, missing="raise")


START = pd.Timestamp("2020-01-01")
ORDERED = {
    "date": lambda days: [datetime.date(2020, 1, 1) + datetime.timedelta(d) for d in days],
    "datetime": lambda days: START + pd.to_timedelta(days, "D"),
    "zoned": lambda days: START.tz_localize("Asia/Tokyo") + pd.to_timedelta(days, "D"),
    "duration": lambda days: pd.to_timedelta(days, "D"),
}


@pytest.mark.parametrize("container", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas])
@pytest.mark.parametrize("kind", ORDERED)
def test_times_are_ordered_features_with_levels_of_their_own_type(frame, method, kind, container):
    days = (frame.a * 40).round().astype(int)
    data = frame.assign(a=ORDERED[kind](days))
    result = run("y ~ a + b", container(data), method)
    assert_same(result, run("y ~ a + b", frame.assign(a=days), method))
    assert result.grid.a.dtype.kind == ("m" if kind == "duration" else "M")
    assert ("days" if kind == "duration" else "2020-0") in str(result)
    assert ("+09:00" in str(result)) == (kind == "zoned")


def test_ordered_categories_keep_their_order(frame, method):
    codes = np.floor(3 * frame.a).astype(int)
    ordered = pd.Categorical.from_codes(codes, ["low", "mid", "high"], ordered=True)
    result = run("y ~ a + b", frame.assign(a=ordered), method)
    assert list(result.grid.a.unique()) == ["low", "mid", "high"]
    assert_same(result, run("y ~ a + b", frame.assign(a=codes), method))


def test_two_classes_in_any_coding(frame, method):
    high = frame.y > frame.y.median()
    expected = run("y ~ a + b", frame.assign(y=high.astype(int)), method)
    for y, modelled in [(high, "True"), (np.where(high, "alive", "dead"), "'dead'")]:
        result = run("y ~ a + b", frame.assign(y=y), method)
        assert_same(result, expected)
        assert f"probability of {modelled}" in str(result)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.zeros((20, 3)), "ndarray, not a table"),
        ("data.csv", "str, not a table"),
        (pl.LazyFrame({"y": [1]}), "collect a lazy one"),
        ({"y": range(20), "a": range(20), "b": range(19)}, "'b' has 19 values"),
        ({"y": range(20), "a": 1, "b": range(20)}, "one-dimensional"),
        ({"y": pd.Series([1, 2]), "a": pd.Series([1, 2], [1, 0])}, "different indexes"),
    ],
)
def test_other_containers_are_refused(data, message):
    with refused(message):
        run("y ~ a + b", data)


def test_the_callers_data_and_random_state_are_untouched(frame, method):
    frame.loc[0, "a"] = np.nan
    before, state = frame.copy(), np.random.get_state()  # noqa: NPY002
    run("y ~ np.negative(a, out=a) + kind", frame, method, seed=None)
    pd.testing.assert_frame_equal(frame, before)
    np.testing.assert_equal(np.random.get_state(), state)  # noqa: NPY002
