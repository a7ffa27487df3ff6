"""Read the values that users give for `grid` and `at`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import limits
from ..data import Dataset
from ..data.containers import as_column
from ..data.feature import is_missing
from ..errors import OptionError, listed


def read_values(
    option: str, given: Mapping[Any, Any], data: Dataset, doubts: list[str]
) -> dict[int, np.ndarray]:
    """Coded values by column. Values outside the data's range add to `doubts`."""
    coded = {}
    for label, values in given.items():
        column = data.column_of(label, f"{option}=")
        feature, observed = data.features[column], data.values[:, column]
        values = values if pd.api.types.is_list_like(values) else [values]
        if hasattr(values, "__len__"):
            limits.check(len(values), limits.GRID_POINTS, "grid points", "Give fewer values.")
        series = as_column(feature.name, values)
        if series.empty or is_missing(feature.name, series).any():
            raise OptionError(
                f"{option}= has missing or no values for {feature.name!r}. Give actual values."
            )
        coded[column] = feature.encode(series)
        limits_seen = np.array([observed.min(), observed.max()])
        outside = coded[column][(coded[column] < limits_seen[0]) | (coded[column] > limits_seen[1])]
        if len(outside):
            low, high = feature.format(limits_seen)
            doubts.append(
                f"{option}= puts {feature.name!r} at {listed(feature.format(outside))}, outside "
                f"the data's range ({low} to {high}). A forest only repeats its edge out there."
            )
    return coded


def given_levels(
    coded: Mapping[int, np.ndarray], columns: Sequence[int], data: Dataset
) -> np.ndarray | None:
    """One factor's levels, zipped from its features' values, or None if none were given."""
    if not any(column in coded for column in columns):
        return None
    lengths = [len(coded.get(column, ())) for column in columns]
    if 0 in lengths or len(set(lengths) - {1}) > 1:
        names = [data.features[column].name for column in columns]
        raise OptionError(
            f"{listed(names)} form one factor, so their grid values are zipped, but grid= gives "
            f"them {listed(lengths)} values. Give each the same number, or one value to hold."
        )
    levels = np.column_stack(np.broadcast_arrays(*(coded[column] for column in columns)))
    return levels[np.sort(np.unique(levels, axis=0, return_index=True)[1])]
