"""How one column's values map to numbers, and back."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import limits
from ..errors import DataError, listed, shown
from ..formula import Variable
from ..saving import saved_as
from . import text

_NUMBER_TYPES = ("integer", "floating", "mixed-integer-float", "decimal", "empty")
_LARGEST_NUMBER = 1e150  # beyond this, squares overflow
_GAP_DISTANCE = 0.1  # below the smallest value, as a share of the range


@saved_as("feature")
@dataclass(frozen=True)
class Feature:
    """A column's kind: number, datetime, duration, ordinal or category.

    Times are coded as seconds. Unordered categories are coded in order of first
    appearance, so that no result depends on their labels; `display_order` lists
    the codes as a reader expects them.

    `gap` is the code of a missing value, if any were kept. It is one more unordered
    category, whose label is None, or else lies below every other code.
    """

    name: str
    kind: str
    labels: tuple[Any, ...] = ()
    display_order: tuple[int, ...] = ()
    zone: Any = None
    gap: float | None = None

    @classmethod
    def learn(cls, variable: Variable, column: pd.Series) -> "Feature":
        """Describe a column that has no missing values."""
        name, declared = variable.name, isinstance(column.dtype, pd.CategoricalDtype)
        column = _natural_type(name, column)
        kind = "category" if variable.categorical else _kind_of(name, column)
        if kind == "ordinal":
            labels = column.cat.remove_unused_categories().cat.categories.tolist()
            return cls(name, kind, tuple(labels), tuple(range(len(labels))))
        if kind != "category":
            return cls(name, kind, zone=getattr(column.dtype, "tz", None))
        labels = pd.Series(column.unique()).tolist()
        if not variable.categorical:
            text.refuse_disguised_values(variable, labels, declared)
        remedy = f"Merge the rare labels of {name!r}, or leave it out."
        limits.check(len(labels), limits.CATEGORIES, "categories in one feature", remedy)
        if declared:
            keys = column.cat.categories.get_indexer(labels).tolist()
        else:
            keys = [(0, x) if isinstance(x, int | float) else (1, str(x)) for x in labels]
        order = sorted(range(len(labels)), key=keys.__getitem__)
        return cls(name, kind, tuple(labels), tuple(order))

    @property
    def n_categories(self) -> int:
        """The number of unordered categories, or 0 for an ordered feature."""
        return len(self.labels) if self.kind == "category" else 0

    def encode(self, column: pd.Series) -> np.ndarray:
        """Code values that are not missing."""
        if self.labels:
            return self._encode_labels(column)
        if column.empty:
            return np.empty(0)
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype(column.cat.categories.dtype)
        column = _natural_type(self.name, column)
        if self.kind == "datetime":
            return self._encode_times(column)
        if self.kind == "duration" and column.dtype.kind == "m":
            return (column / pd.Timedelta(seconds=1)).to_numpy(dtype=float)
        if self.kind != "number" or column.dtype.kind not in "iufb":
            raise self._wrong_kind(column)
        values = column.to_numpy(dtype=float)
        if count := np.count_nonzero(np.abs(values) > _LARGEST_NUMBER):
            raise DataError(
                f"{self.name!r} is infinite (or beyond 1e150) in {count} of {len(values)} rows. "
                "Remove those rows, mark them as missing, or use a transform that is finite there."
            )
        return values

    def with_gap(self, codes: np.ndarray) -> "Feature":
        """This feature with a code for missing values, given the codes of the others."""
        if count := self.n_categories:
            labels, order = (*self.labels, None), (*self.display_order, count)
            return replace(self, labels=labels, display_order=order, gap=float(count))
        if self.labels:
            return replace(self, gap=-1.0)
        lowest = float(codes.min())
        below = lowest - _GAP_DISTANCE * float(np.ptp(codes) or abs(lowest) or 1)
        return replace(self, gap=min(below, float(np.nextafter(lowest, -np.inf))))

    def is_gap(self, codes: np.ndarray) -> np.ndarray:
        return np.zeros(len(codes), dtype=bool) if self.gap is None else codes == self.gap

    def renumbered(self, codes: np.ndarray) -> tuple["Feature", np.ndarray]:
        """This feature and its codes, with categories numbered as they now first appear."""
        if not self.n_categories:
            return self, codes
        new_codes, old = pd.factorize(codes.astype(np.intp))
        labels = tuple(self.labels[code] for code in old)
        display_order = tuple(old.argsort()[list(self.display_order)].tolist())
        gap = None if self.gap is None else float(old.argsort()[int(self.gap)])
        feature = replace(self, labels=labels, display_order=display_order, gap=gap)
        return feature, new_codes.astype(float)

    def decode(self, codes: np.ndarray) -> pd.Series:
        """Codes as values of the column's own type."""
        gaps = self.is_gap(codes)
        if self.labels:
            place = np.where(gaps, -1, np.argsort(self.display_order)[codes.astype(int)])
            ordered = self.kind == "ordinal"
            return pd.Series(pd.Categorical.from_codes(place, self._shown_labels, ordered))
        if self.kind == "number":
            return pd.Series(codes).mask(gaps)
        microseconds = np.round(codes * 1e6).astype(np.int64)
        microseconds[gaps] = np.iinfo(np.int64).min  # numpy's NaT
        if self.kind == "duration":
            return pd.Series(microseconds.astype("timedelta64[us]"))
        times = pd.Series(microseconds.astype("datetime64[us]"))
        return times if self.zone is None else times.dt.tz_localize("UTC").dt.tz_convert(self.zone)

    def format(self, codes: np.ndarray) -> list[str]:
        """Codes as short text."""
        if (gaps := self.is_gap(codes)).any():
            others = iter([] if gaps.all() else self.format(codes[~gaps]))
            return ["(missing)" if gap else next(others) for gap in gaps]
        if self.kind != "number":
            values = self.decode(codes if self.labels or np.ptp(codes) < 60 else codes.round())
            texts = [shown(value) if pd.api.types.is_bool(value) else value for value in values]
            return [str(value).removesuffix(" 00:00:00") for value in texts]
        for digits in range(4, 17):
            texts = [f"{float(f'{code:.{digits}g}'):.15g}" for code in codes]
            if len(set(texts)) == len(set(codes)):
                break
        return texts

    @property
    def _shown_labels(self) -> list[Any]:
        return [self.labels[code] for code in self.display_order if code != self.gap]

    def _encode_labels(self, column: pd.Series) -> np.ndarray:
        positions, distinct = _factorize(self.name, column)
        code_of = {label: code for code, label in enumerate(self.labels)}
        distinct = pd.Series(distinct).tolist()
        if unseen := [label for label in distinct if label not in code_of]:
            raise DataError(
                f"{self.name!r} has no category {listed(unseen)} in the rows that were fitted. "
                f"Use {listed(self._shown_labels)}."
            )
        return np.array([code_of[label] for label in distinct], dtype=float)[positions]

    def _encode_times(self, column: pd.Series) -> np.ndarray:
        if column.dtype.kind != "M":
            raise self._wrong_kind(column)
        if (column.dt.tz is None) != (self.zone is None):
            raise DataError(
                f"{self.name!r} was fitted {'without a' if self.zone is None else 'with a'} time "
                f"zone, unlike {column.iloc[0]}. Give times of the same kind."
            )
        naive = column if self.zone is None else column.dt.tz_convert(None)
        return naive.to_numpy().astype("datetime64[us]").astype(np.int64) / 1e6

    def _wrong_kind(self, column: pd.Series) -> DataError:
        return DataError(
            f"{self.name!r} was fitted as a {self.kind}, but is given as {text.odd_one(column)}. "
            f"Convert it to a {self.kind}."
        )


def is_missing(name: str, column: pd.Series) -> np.ndarray:
    """Missing values of any spelling that a type has, and blank text."""
    if column.dtype.kind in "iufbmM":
        if column.dtype.kind == "f":  # a nullable column can hold NaN as well as NA
            return np.isnan(column.to_numpy(dtype=float, na_value=np.nan))
        return column.isna().to_numpy()
    positions, distinct = _factorize(name, column)
    blank = [isinstance(label, str) and not label.strip() for label in distinct]
    return np.array([*blank, True])[positions]


def _factorize(name: str, column: pd.Series) -> tuple[np.ndarray, Any]:
    try:
        return pd.factorize(column)
    except (TypeError, NotImplementedError):
        raise _unusable(name, column) from None


def _natural_type(name: str, column: pd.Series) -> pd.Series:
    """Give numbers and times a numpy type, however they were stored."""
    dtype = column.dtype
    if isinstance(dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(dtype, pd.CategoricalDtype | pd.DatetimeTZDtype | pd.StringDtype):
        return column
    if not isinstance(dtype, np.dtype):
        if dtype.kind in "iuf":
            return pd.Series(np.asarray(column.tolist()))
        column = column.astype(object)
    if column.dtype != object:
        return column
    content = pd.api.types.infer_dtype(column)
    try:
        if content in _NUMBER_TYPES:
            return column.astype(float) if content != "integer" else pd.to_numeric(column)
        if content in ("date", "datetime", "datetime64"):
            return pd.to_datetime(column)
        if content in ("timedelta", "timedelta64", "time"):
            return pd.to_timedelta(column.astype(str) if content == "time" else column)
    except (ValueError, TypeError, OverflowError) as error:
        raise DataError(f"{name!r} mixes kinds of value ({error}). Give it one type.") from None
    return column


def _kind_of(name: str, column: pd.Series) -> str:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "ordinal" if column.cat.ordered else "category"
    if column.dtype.kind in "cV":
        raise _unusable(name, column)
    kinds = {"i": "number", "u": "number", "f": "number", "M": "datetime", "m": "duration"}
    return kinds.get(column.dtype.kind, "category")


def _unusable(name: str, column: pd.Series) -> DataError:
    return DataError(
        f"{name!r} holds values such as {shown(column.iloc[0])}. Use numbers, labels or times."
    )
