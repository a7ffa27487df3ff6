"""Find out whether a transform gives a row the same value whichever other rows are there."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ..errors import FormulaError

_MOST_VALUES_TRIED = 6


def is_row_by_row(
    evaluate: Callable[[list[pd.Series]], pd.Series], inputs: Sequence[pd.Series], values: pd.Series
) -> bool:
    """Whether `evaluate`, which made `values` of all the `inputs`, repeats them on fewer rows."""

    def agrees_on(rows: slice) -> bool:
        return _agree(evaluate([_part(column, rows) for column in inputs]), _part(values, rows))

    try:
        # Alternate rows expose lags and running sums, which a first half would not.
        if not all(map(agrees_on, [slice(len(values) // 2 + 1), slice(None, None, 2)])):
            return False
    except FormulaError:
        return False
    # Halves can share their maximum or their set of labels, but single rows cannot.
    for row in _telling_rows([values, *inputs]):
        with suppress(FormulaError):  # code that cannot take one row will say so again
            if not agrees_on(slice(row, row + 1)):
                return False
    return True


def _telling_rows(columns: Sequence[pd.Series]) -> set[int]:
    """The extremes of numbers and times, and the first few different values of the rest."""
    rows: set[int] = set()
    for column in columns:
        if column.dtype.kind in "iufmM" and column.notna().any():
            rows |= {int(column.argmin()), int(column.argmax())}
        else:
            with suppress(TypeError):  # lists and the like cannot be compared
                rows.update(np.flatnonzero(~column.duplicated())[:_MOST_VALUES_TRIED].tolist())
    return rows


def _part(column: pd.Series, rows: slice) -> pd.Series:
    return column.iloc[rows].reset_index(drop=True)


def _agree(first: pd.Series, second: pd.Series) -> bool:
    if first.dtype.kind == second.dtype.kind == "f":
        return bool(np.allclose(first.astype(float), second.astype(float), 1e-9, 0, equal_nan=True))
    return first.astype(object).equals(second.astype(object))
