"""Columns on the wire: a kind, doubles with NaN for missing, and any levels or zone."""

import zoneinfo
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..data import Table
from ..errors import DataError

_INEXACT = 2**53  # from here on, doubles merge neighbouring integers


def read_column(column: Mapping[str, Any]) -> pd.Series:
    (kind,), values = column["kind"], column["values"]
    if kind in ("text", "factor", "ordered"):
        # Codes are resolved to labels first, since R allows a level to repeat.
        labels = np.array([*column["levels"], None], dtype=object)
        text = pd.Series(labels[np.nan_to_num(values, nan=-1).astype(int)], dtype=object)
        levels = pd.CategoricalDtype(list(dict.fromkeys(column["levels"])), kind == "ordered")
        return text if kind == "text" else text.astype(levels)
    if kind == "integer64":
        integers = pd.array([*map(int, column["levels"]), None], dtype="Int64")
        return pd.Series(integers[np.nan_to_num(values, nan=-1).astype(int)])
    if kind == "logical":
        return pd.Series(values).astype("boolean")
    if kind == "unusable":  # an error naming it is raised only if the column is used
        return pd.Series([list(column["levels"])] * len(values), dtype=object)
    if kind == "number" or np.isinf(values).any():
        return pd.Series(values)
    microseconds = np.round(np.nan_to_num(values) * 1e6).astype(np.int64)
    unit = "timedelta64[us]" if kind == "duration" else "datetime64[us]"
    times = pd.Series(microseconds.astype(unit)).mask(np.isnan(values))
    if kind != "datetime":
        return times
    return times.dt.tz_localize("UTC").dt.tz_convert(_known_zone(*column["zone"]))


def read_table(frame: Mapping[str, Any]) -> Table:
    columns = [read_column(column) for column in frame["columns"]]
    if not columns:
        raise DataError("The data have no columns. Pass a data frame with the formula's columns.")
    data = pd.concat(columns, axis=1).set_axis(list(frame["names"]), axis=1)
    return Table(data, categorical=frame["categorical"])


def write_column(column: pd.Series) -> dict[str, Any]:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype) and dtype.categories.inferred_type == "boolean":
        return write_column(column.astype("boolean"))
    if dtype.kind in "iu" and (column.astype(float).abs() >= _INEXACT).any():
        codes, integers = pd.factorize(column)
        kind = "integer64" if max(integers) < 2**63 else "text"
        values = np.where(codes < 0, np.nan, codes)
        return {"kind": kind, "values": values, "levels": tuple(map(str, integers))}
    if dtype.kind in "iufb":
        kind = "logical" if dtype.kind == "b" else "number"
        return {"kind": kind, "values": column.to_numpy(dtype=float, na_value=np.nan)}
    if dtype.kind == "m":
        return {"kind": "duration", "values": (column / pd.Timedelta(seconds=1)).to_numpy()}
    if dtype.kind == "M":
        zone = column.dt.tz
        seconds = ((column - pd.Timestamp(0, tz=zone)) / pd.Timedelta(seconds=1)).to_numpy()
        is_date = zone is None and not np.nansum(seconds % 86_400)
        kind = "date" if is_date else "datetime"
        return {"kind": kind, "values": seconds, "zone": _known_zone(str(zone))}
    kind = "text"
    if isinstance(dtype, pd.CategoricalDtype):
        kind = "ordered" if dtype.ordered else "factor"
    try:
        coded = column.astype("category").cat
    except TypeError:  # cells such as lists, which matter only if the column is used
        return {"kind": "unusable", "values": np.zeros(len(column)), "levels": ()}
    codes = np.where(coded.codes < 0, np.nan, coded.codes)
    return {"kind": kind, "values": codes, "levels": tuple(map(str, coded.categories))}


def write_lists(column: pd.Series) -> dict[str, Any]:
    """A column whose cells are lists of text, as their lengths and all their items."""
    items = tuple(item for cell in column for item in cell)
    return {"kind": "lists", "values": np.array([*map(len, column)], dtype=float), "items": items}


def write_table(table: pd.DataFrame | Table) -> dict[str, Any]:
    return {str(name): write_column(table[name]) for name in table}


def _known_zone(name: str) -> str:
    try:
        return zoneinfo.ZoneInfo(name).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return "UTC"
