"""A transform that takes gaps in hand keeps their rows."""

import numpy as np
import pandas as pd
import pytest

import rfinfer as rfi
from tests.data.loaders import dataset
from tests.helpers import refused, simulate


def gappy(dtype=float):
    table = simulate()
    return table.assign(k=(table.b > 0.5).astype(int).astype(dtype).mask(table.index < 30))


@pytest.mark.parametrize("dtype", [float, "Int64", "Float32", object, "category"])
@pytest.mark.parametrize("code", ["k.fillna(0)", "np.where(k.isna(), 0, k)"])
def test_filled_gaps_keep_their_rows(dtype, code):
    table = gappy(dtype)
    ours = rfi.forest(f"y ~ {code}", table)._data
    expected = ((table.b > 0.5) & (table.index >= 30)).iloc[ours.source_rows]
    assert ours.n_rows == 200
    assert ours.features[0].decode(ours.values[:, 0]).tolist() == expected.tolist()


def test_a_missing_boolean_is_not_false():
    table = simulate().assign(k=pd.Series([True, False, None, None] * 50))
    assert dataset("y ~ k.isna()", table).features[0].labels in [(False, True), (True, False)]


def test_a_comparison_does_not_take_gaps_in_hand():
    assert dataset("y ~ I(k > 0)", gappy()).n_rows == 170
    assert dataset("y ~ I((k > 0) | a.isna())", gappy()).n_rows == 170


def test_new_rows_are_filled_too():
    model = rfi.forest("y ~ a + k.fillna(0)", gappy(), seed=1)
    filled, zero = model.predict({"a": [0.5, 0.5], "k": [np.nan, 0]})
    assert filled == zero


def test_gaps_that_are_left_are_refused():
    with refused("undefined .NaN. in 30 of 200 rows. Remove"):
        dataset("y ~ k.fillna(k)", gappy())
