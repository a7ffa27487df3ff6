"""One view of pandas, polars and pyarrow tables and dicts of arrays."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import pandas as pd

from ..errors import DataError, nearest, shown, spelt, suggestion
from .containers import as_column, open_table
from .text import IDENTIFIER_NAME

__all__ = ["Table", "as_column"]


class Table(Mapping[str, pd.Series]):
    """Columns by name, converted on demand so that unused ones cannot cause trouble."""

    def __init__(self, data: Any, categorical: Collection[str] = ()):
        """`categorical` names columns that are categories whatever their labels look like."""
        self.categorical = frozenset(categorical)
        self.index = data.index if isinstance(data, pd.DataFrame) else None
        labels, self._fetch = open_table(data)
        self._has_header_levels = any(isinstance(label, tuple) for label in labels)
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

    def is_in_index(self, name: str) -> bool:
        return self.index is not None and name in map(str, filter(None, self.index.names))

    def doubts(self) -> list[str]:
        """A warning if pandas seems to have read the first field of each line as the index.

        It does so when the lines end in a separator that the header lacks.
        """
        index = self.index
        if index is None or not len(index) or not self.names or any(index.names):
            return []
        first, last = self.names[0], self.names[-1]
        if last.startswith("Unnamed: ") or not self._fetch(len(self.names) - 1).isna().all():
            return []
        if index.dtype.kind in "iu" and index.is_unique:  # perhaps what a filter left
            counts_from_one = (index.min(), index.max()) == (1, len(index))
            is_lost_key = IDENTIFIER_NAME.search(first) and not self._fetch(0).is_unique
            if not (counts_from_one or is_lost_key or index.min() > 100 * len(index)):
                return []
        return [
            f"The last column, {last!r}, is empty, and the index holds values such as "
            f"{shown(index[0])}. If the file's lines end in a comma, every column has slid under "
            "the wrong name. Read it with index_col=False."
        ]

    def _why_absent(self, name: str) -> str:
        if self.is_in_index(name):
            return "It is a level of the index. Make it a column with data.reset_index()."
        if self._has_header_levels:
            return (
                f"The columns have a MultiIndex, with labels such as {self.names[0]}. Flatten it: "
                "data.columns = ['_'.join(filter(None, map(str, c))) for c in data.columns]"
            )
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
