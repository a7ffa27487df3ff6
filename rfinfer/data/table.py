"""One view of pandas, polars and pyarrow tables and dicts of arrays."""

import itertools
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, nearest, shown, spelt, suggestion


class Table(Mapping[str, pd.Series]):
    """Columns by name, converted on demand so that unused ones cannot cause trouble."""

    def __init__(self, data: Any, categorical: Collection[str] = ()):
        """`categorical` names columns that are categories whatever their labels look like."""
        self.categorical = frozenset(categorical)
        self.index = data.index if isinstance(data, pd.DataFrame) else None
        labels, self._fetch = _open(data)
        self.names = [str(label) for label in labels]
        self._counts = Counter(self.names)
        self._columns: dict[str, pd.Series] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __contains__(self, name: object) -> bool:
        return name in self._counts

    def __getitem__(self, name: str) -> pd.Series:
        if name not in self._columns:
            self.require(name)
            if self._counts[name] > 1:
                raise DataError(
                    f"The data have {self._counts[name]} columns named {name!r}. "
                    "Rename or drop all but one."
                )
            column = self._fetch(self.names.index(name)).reset_index(drop=True)
            for other, values in self._columns.items():
                if len(values) != len(column):
                    raise DataError(
                        f"Column {name!r} has {len(column)} values and {other!r} has "
                        f"{len(values)}. Give every column the same length."
                    )
            self._columns[name] = column
        return self._columns[name]

    @property
    def n_rows(self) -> int:
        """The length of the columns that have been read, or else of the first."""
        return len(self[next(iter(self._columns or self))])

    def require(self, name: str) -> None:
        """Raise a helpful error unless there is a column of this name."""
        if name not in self:
            raise DataError(f"The data have no column {name!r}. {self._why_absent(name)}")

    def _why_absent(self, name: str) -> str:
        for separator, header in itertools.product(";\t|,.", self.names):
            # R's read.csv turns the separators of an unsplit header into dots.
            is_suspect = separator != "." or len(self.names) == 1
            if is_suspect and separator in header and nearest(name, header.split(separator)):
                decimal = spelt(python="decimal=','", r="dec=','")
                option = "sep=';' or sep='\\t'" if separator == "." else f"sep={separator!r}"
                return (
                    f"One column is named {shown(header)}, so the file was not split. Read it "
                    f"with {option}, and {decimal} if it has decimal commas."
                )
        hint = suggestion(name, self.names, "columns")
        match = nearest(name, self.names)
        if match is None:
            return hint + " If those are not the headers, check the file's first line and encoding."
        if match.startswith(("\ufeff", "ï»¿", "ï..", "X.U.FEFF.")):
            encoding = spelt(python='encoding="utf-8-sig"', r='fileEncoding="UTF-8-BOM"')
            return f"{hint} It starts with a byte-order mark: read the file with {encoding}."
        if match != match.strip():
            return f"{hint} That header is padded: strip the spaces from the column names."
        return hint


def as_column(name: str, values: Any) -> pd.Series:
    """A Series from any one-dimensional collection."""
    if isinstance(values, pd.Series):
        return values
    if type(values).__module__.partition(".")[0] in ("polars", "pyarrow"):
        values = values.to_pylist() if hasattr(values, "to_pylist") else values.to_list()
    if isinstance(values, np.ndarray) and not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    is_sequence = pd.api.types.is_list_like(values, allow_sets=False)
    if not is_sequence or isinstance(values, Mapping) or getattr(values, "ndim", 1) != 1:
        raise DataError(f"{name!r} is {shown(values)}. Give a one-dimensional list of values.")
    return pd.Series(values, dtype=None if len(values) else float)


def _open(data: Any) -> tuple[list[Any], Callable[[int], pd.Series]]:
    if isinstance(data, pd.DataFrame):
        return list(data.columns), lambda position: data.iloc[:, position]
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    if isinstance(data, Mapping):
        _refuse_misaligned_series(data)
        labels = list(data)
        return labels, lambda position: as_column(str(labels[position]), data[labels[position]])

    import narwhals

    try:
        frame = narwhals.from_native(data, pass_through=True)
    except narwhals.exceptions.DuplicateError as error:
        raise DataError(f"Column names must differ. Rename the duplicates. {error}") from None
    if not isinstance(frame, narwhals.DataFrame):
        raise DataError(
            f"data is a {type(data).__name__}, not a table. Pass a pandas or polars DataFrame "
            "(collect a lazy one first), a pyarrow Table or a dict of arrays."
        )
    return frame.columns, lambda position: _from_narwhals(frame[frame.columns[position]])


def _from_narwhals(column: Any) -> pd.Series:
    import narwhals

    if column.dtype.is_integer() or column.dtype.is_float():
        return pd.Series(column.to_numpy())
    values = pd.Series(column.to_list(), dtype=None if len(column) else float)
    if column.dtype in (narwhals.Categorical, narwhals.Enum):
        if narwhals.is_ordered_categorical(column):
            order = column.cat.get_categories().to_list()
            return values.astype(pd.CategoricalDtype(order, ordered=True))
        return values.astype("category")
    return values


def _refuse_misaligned_series(data: Mapping[Any, Any]) -> None:
    series = [(name, values) for name, values in data.items() if isinstance(values, pd.Series)]
    for name, values in series[1:]:
        if not values.index.equals(series[0][1].index):
            raise DataError(
                f"The Series {name!r} and {series[0][0]!r} have different indexes, so their rows "
                "cannot be paired safely. Build a DataFrame from them first."
            )
