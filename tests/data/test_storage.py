"""However a column is stored, it is read and computed with as pandas floats and labels are."""

from decimal import Decimal

import numpy as np
import pandas as pd
import patsy
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rfinfer.data import Table, load, load_new
from rfinfer.formula import parse_study
from tests.helpers import refused, simulate

pytestmark = pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")


def read(formula, data, **names):
    table = Table(data)
    return load(parse_study(formula, table.names, table.names), table, {"np": np, **names})


def values_of(code, data, **names):
    """A transform's values, in the table's order."""
    loaded = read(f"y ~ {code}", data, **names)
    return loaded.values[loaded.source_rows.argsort(), 0]


def as_arrow(frame):
    return pa.Table.from_pandas(frame, preserve_index=False)


def as_enums(frame):
    types = {name: pl.Enum(list(frame[name].cat.categories)) for name in frame}
    return pl.DataFrame(
        {name: [x if x == x else None for x in frame[name]] for name in frame}, types
    )


ARROW = [
    as_arrow,
    lambda d: pa.concat_tables([as_arrow(d[:5]), as_arrow(d[5:])]),
    lambda d: as_arrow(d).to_pandas(types_mapper=pd.ArrowDtype),
    lambda d: {name: as_arrow(d)[name].combine_chunks() for name in d},
]
POLARS = [as_enums, lambda d: as_enums(d).to_dict()]


@settings(max_examples=25)
@given(
    labels=st.permutations(["a", "b", "c", "unused"]) | st.permutations([10, 20, 30, 40]),
    rows=st.permutations(range(18)),
)
def test_a_declared_order_survives_any_container_and_row_order(labels, rows):
    codes = {"y": np.array(rows) % 2, "k": np.where(np.array(rows) == 0, -1, np.array(rows) % 3)}
    frame = pd.DataFrame({n: pd.Categorical.from_codes(c, labels, True) for n, c in codes.items()})
    for store in ARROW + POLARS * isinstance(labels[0], str):
        data = read("y ~ k", store(frame))
        assert data.response_labels == tuple(labels[:2])
        assert (data.features[0].kind, data.features[0].labels) == ("ordinal", tuple(labels[:3]))
        np.testing.assert_array_equal(data.y, codes["y"][codes["k"] >= 0][data.source_rows])


@given(
    width=st.sampled_from(["int8", "uint8", "int16", "uint32", "int32", "int64", "uint64"]),
    store=st.sampled_from(
        [
            pd.DataFrame,
            pl.from_pandas,
            as_arrow,
            pd.DataFrame.convert_dtypes,
            lambda d: d.convert_dtypes(dtype_backend="pyarrow"),
            lambda d: d.astype(object),
        ]
    ),
    code=st.sampled_from(["u * v", "u - v", "u ** 11", "np.square(u) + v", "u ** -1", "-u"]),
)
def test_integers_of_any_width_compute_as_floats(width, store, code):
    u, v, y = np.random.default_rng(0).integers(1, 127, (3, 30)).astype(float)
    frame = pd.DataFrame({"u": u, "v": v, "y": y}).astype(width)
    np.testing.assert_allclose(values_of(f"I({code})", store(frame)), eval(code), rtol=1e-12)


def test_code_that_needs_whole_numbers_gets_wide_ones():
    k = np.arange(100, 120)
    data = {"y": np.sin(k), "k": k.astype("int8"), "p": k % 2 == 0, "q": k % 3 == 0}
    assert list(values_of("I(k & 3)", data)) == list(k & 3)
    assert list(values_of("I(k.astype(str).str[-1].astype(int))", data)) == list(k % 10)
    assert list(values_of("f(k)", data, f=lambda x: x * x)) == list(k * k)
    assert list(values_of("I(p + q)", data)) == list(1 * data["p"] + data["q"])


@pytest.mark.parametrize("store", [pd.DataFrame, pl.from_pandas, as_arrow])
def test_decimals_dates_and_long_identifiers(store):
    frame = simulate(40).assign(price=lambda d: [Decimal(f"{x + 1:.3f}") for x in d.a])
    frame["day"] = pd.date_range("2020-01-20", periods=40).date
    frame["key"] = pd.array([None, *(2**60 + np.arange(39) % 3)], "Int64")
    expected = np.log(frame.price.astype(float))
    np.testing.assert_allclose(values_of("log(price)", store(frame)), expected)
    assert list(values_of("I(day.dt.month)", store(frame))) == [1] * 12 + [2] * 28
    assert read("y ~ C(key)", store(frame)).features[0].n_categories == 3


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("exp10(b)", lambda b: 10**b),
        ("exp2(b)", lambda b: 2**b),
        ("log10(b)", np.log10),
        ("log2(b)", np.log2),
        ("log(b.astype(object).astype(float))", np.log),
        ("scale(b)", lambda b: (b - b.mean()) / b.std(ddof=1)),
        ("standardize(b)", lambda b: (b - b.mean()) / b.std(ddof=0)),
        ("I(b.map(lambda v: np.log(v)))", np.log),
        ("I(center(b) * center(b))", lambda b: (b - b.mean()) ** 2),
        ("patsy.center(b)", lambda b: b - b.mean()),
        ("theirs(b)", lambda b: (b - b.mean()) / b.std(ddof=0)),
    ],
)
def test_transforms_are_right_and_code_new_rows_alike(frame, code, expected):
    names = {"np": np, "patsy": patsy, "theirs": patsy.scale}
    data = read(f"y ~ {code}", frame.astype({"b": object}), **names)
    np.testing.assert_allclose(data.values[:, 0], expected(frame.b)[data.source_rows])
    np.testing.assert_allclose(
        load_new(data, Table(frame[:3]), names)[0][:, 0], expected(frame.b)[:3]
    )


@pytest.mark.parametrize(
    "code", ["I(C(k))", "I(factor(k))", "hashed(k, 1000)", "I(hashed(k, 999))"]
)
def test_categorical_transforms_give_categories(frame, code):
    assert read(f"y ~ {code}", frame.assign(k=frame.index % 4)).features[0].n_categories == 4


def test_transforms_that_would_mislead_are_refused(frame):
    with refused("on the outside"):
        read("y ~ I(2 * C(a))", frame)
    with refused("Add it to the data as a column"):
        read("y ~ lag(a)", frame)
    with refused("depends on all the rows"):
        load_new(read("y ~ I(a.cumsum())", frame), Table(frame[5:]), {})
