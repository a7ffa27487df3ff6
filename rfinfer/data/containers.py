"""Read each library's tables and columns as pandas Series, keeping declared orders."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, shown, spelt


def open_table(data: Any) -> tuple[list[Any], Callable[[int], pd.Series]]:
    """The column labels, and a function that fetches the column at a position."""
    if isinstance(data, pd.DataFrame):
        return list(data.columns), lambda position: _from_pandas(data.iloc[:, position])
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    if isinstance(data, Mapping):
        _refuse_misaligned_series(data)
        labels = list(data)
        return labels, lambda position: as_column(str(labels[position]), data[labels[position]])
    if isinstance(data, str | os.PathLike) or hasattr(data, "readline"):
        reader = spelt(python="pd.read_csv", r="read.csv")
        raise DataError(
            f"data is a {type(data).__name__}, not a table. If {shown(data)} is a file, read it "
            f"first, for example with {reader}()."
        )

    import narwhals.stable.v2 as narwhals

    try:
        frame = narwhals.from_native(data, pass_through=True)
    except narwhals.exceptions.DuplicateError as error:
        raise DataError(f"Column names must differ. Rename the duplicates. {error}") from None
    if not isinstance(frame, narwhals.DataFrame):
        raise DataError(
            f"data is a {type(data).__name__}, not a table. Pass a pandas or polars DataFrame "
            "(collect a lazy one first), a pyarrow Table or a dict of arrays."
        )
    return frame.columns, lambda position: _from_native(frame[frame.columns[position]].to_native())


def as_column(name: str, values: Any) -> pd.Series:
    """A Series from any one-dimensional collection."""
    if isinstance(values, pd.Series):
        return _from_pandas(values)
    if getattr(values, "ndim", 1) == 1 and not hasattr(values, "columns"):
        if _library(values) in ("polars", "pyarrow"):
            return _from_native(values)
        if isinstance(values, np.ndarray) and not values.dtype.isnative:
            values = values.astype(values.dtype.newbyteorder("="))
        if pd.api.types.is_list_like(values, allow_sets=False) and not isinstance(values, Mapping):
            values = values if hasattr(values, "__len__") else list(values)
            return _from_pandas(pd.Series(values, dtype=None if len(values) else float))
    raise DataError(f"{name!r} is {shown(values)}. Give a one-dimensional list of values.")


def _library(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def _from_pandas(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if hasattr(getattr(column.dtype, "pyarrow_dtype", None), "ordered"):
        return _from_dictionary(column.array.__arrow_array__())
    return column


def _from_native(native: Any) -> pd.Series:
    import narwhals.stable.v2 as narwhals

    if isinstance(native, pd.Series):
        return _from_pandas(native)
    if _library(native) == "pyarrow":
        import pyarrow

        native = native if hasattr(native, "chunks") else pyarrow.chunked_array([native])
        if pyarrow.types.is_dictionary(native.type):
            return _from_dictionary(native)
    column = narwhals.from_native(native, series_only=True)
    # Beside a null, integers would become floats, and long identifiers would merge.
    if column.dtype.is_float() or (column.dtype.is_integer() and not column.null_count()):
        return pd.Series(column.to_numpy())
    if column.dtype.is_integer():
        return pd.Series(
            column.to_list(), dtype="UInt64" if column.dtype == narwhals.UInt64 else "Int64"
        )
    values = pd.Series(column.to_list(), dtype=None if len(column) else float)
    if isinstance(column.dtype, narwhals.Enum):
        return values.astype(pd.CategoricalDtype(list(column.dtype.categories), ordered=True))
    return values.astype("category") if column.dtype == narwhals.Categorical else values


def _from_dictionary(column: Any) -> pd.Series:
    """An Arrow dictionary. Unless it is ordered, its labels only follow the rows."""
    values = pd.Series(column.to_pylist(), dtype=object)
    if not column.type.ordered:
        return values.astype("category")
    labels = [label for chunk in column.chunks for label in chunk.dictionary.to_pylist()]
    order = pd.Series(labels, dtype=object).dropna().unique()
    return values.astype(pd.CategoricalDtype(pd.Index(order, dtype=object), ordered=True))


def _refuse_misaligned_series(data: Mapping[Any, Any]) -> None:
    series = [(name, values) for name, values in data.items() if isinstance(values, pd.Series)]
    for name, values in series[1:]:
        if not values.index.equals(series[0][1].index):
            raise DataError(
                f"The Series {name!r} and {series[0][0]!r} have different indexes, so their rows "
                "cannot be paired safely. Build a DataFrame from them first."
            )
