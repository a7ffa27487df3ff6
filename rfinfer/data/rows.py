"""Choose the rows that can be used, and evaluate variables on them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, FormulaError
from ..formula import Variable
from ..formula.transforms import Transform
from .feature import is_missing
from .table import Table
from .text import refuse_strays

_MOST_DROPPED_QUIETLY = 0.2


class Rows:
    """The rows of a table in which every `required` column is present.

    `used` marks them, and each column that is handed out holds those rows alone.
    Rows outside the `domain` are no part of the study, so their gaps are not counted.
    `size` is what they are worth in rows, which `frequencies` or a few large counts raise.
    """

    def __init__(
        self,
        table: Table,
        namespace: Mapping[str, Any],
        required: Iterable[str] = (),
        missing: str = "drop",
        domain: np.ndarray | None = None,
    ):
        self.table, self._namespace = table, namespace
        self._domain = np.ones(table.n_rows, dtype=bool) if domain is None else domain
        self._gaps = {name: is_missing(name, table[name]) & self._domain for name in required}
        for name, gap in self._gaps.items():
            if missing == "raise" and gap.any():
                raise DataError(
                    f"Column {name!r} is missing in {np.count_nonzero(gap)} of {len(gap)} rows, "
                    'and missing="raise". Fill or remove those rows, or use missing="drop".'
                )
        self.used = self._domain.copy()
        for gap in self._gaps.values():
            self.used &= ~gap
        self._incomplete = self._domain & ~self.used
        self.n_incomplete = int(np.count_nonzero(self._incomplete))
        self.frequencies: np.ndarray | None = None  # of all the table's rows
        self.size = self.count

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.used))

    @property
    def copies(self) -> np.ndarray:
        """How many rows each of those used stands for."""
        return np.ones(self.count) if self.frequencies is None else self.frequencies[self.used]

    @property
    def many_are_incomplete(self) -> bool:
        return self._tally(self._incomplete) > _MOST_DROPPED_QUIETLY * self._total

    def are_lost_mainly_to(self, columns: Iterable[str]) -> bool:
        """Whether these columns alone drop many rows, and the others few of the rest."""
        alone = self.with_only(columns)
        further, left = self._tally(self._incomplete & alone.used), self._tally(alone.used)
        return alone.many_are_incomplete and further <= _MOST_DROPPED_QUIETLY * left

    def keep(self, wanted: np.ndarray) -> None:
        """Narrow the rows to those `wanted`, a mask over the ones used so far."""
        self.used[np.flatnonzero(self.used)[~wanted]] = False

    def with_only(self, required: Iterable[str]) -> "Rows":
        """The rows that could be used if no other column had gaps."""
        rows = Rows(self.table, self._namespace, required, "drop", self._domain)
        rows.frequencies, rows.size = self.frequencies, max(self.size, self._tally(rows.used))
        return rows

    def column(self, name: str) -> pd.Series:
        return _chosen(self.table[name], self.used)

    def evaluate(self, transform: Transform) -> tuple[pd.Series, np.ndarray]:
        """A variable's values where its needed columns are present, and a mask of those rows."""
        variable = transform.variable
        for name in variable.outside_names:
            if self.table.is_in_index(name) and name not in self._namespace:
                self.table.require(name)
        inputs = {name: self.column(name) for name in variable.columns}
        present = np.ones(self.count, dtype=bool)
        for name in inputs.keys() - self._gaps.keys():
            gaps = is_missing(name, inputs[name])
            if name in variable.needed_columns:
                present &= ~gaps
            elif inputs[name].dtype.kind == "O":  # blank text is a gap too
                inputs[name] = inputs[name].mask(gaps)
        if not present.any():
            return pd.Series([], dtype=float), present
        inputs = {name: _chosen(column, present) for name, column in inputs.items()}
        try:
            values = transform(inputs, self._namespace, self.table.names)
        except FormulaError:
            for name, column in inputs.items():
                refuse_strays(Variable.of_column(name), column.dropna())
            raise
        if variable.code is not None and (count := is_missing(variable.name, values).sum()):
            remedy = "Remove those rows, or use a transform that is defined there."
            if not transform.is_row_by_row:  # as with a lag, other rows would take their place
                remedy = "Add it to the data as a column, whose gaps then count as missing."
            which = " whose inputs are present" * (variable.needed_columns == variable.columns)
            raise DataError(
                f"{variable.name} is undefined (NaN) in {count} of {len(values)} rows{which}. "
                + remedy
            )
        if self.frequencies is not None and transform.learns_from_rows:
            raise DataError(
                f"{variable.name} is computed from all the rows at once, and would ignore their "
                "frequencies. Add it to the data as a column."
            )
        return values, present

    def blame_gaps(self, features: Iterable[str]) -> str:
        """Say which columns cost the rows. `features` are those that could be left out."""
        culprits = self._culprits()
        counts = ", ".join(
            f"{name!r} is missing in {self._tally(self._gaps[name]):,}" for name in culprits[:5]
        )
        if len(culprits) > 5:
            counts += f", and {len(culprits) - 5} more columns have gaps"
        remedy = "Fill the gaps if you can, since the rows that remain may not be typical."
        features = set(features)
        if optional := [name for name in culprits if name in features]:
            terms = "".join(f" - {Variable.of_column(name).spelling}" for name in optional[:20])
            remedy = f'Keep the rows with missing="keep", or leave columns out, as with .{terms}.'
            if self._gaps[optional[0]].all():
                remedy = f"Leave out such columns, as with .{terms}."
        return (
            f"{self._tally(self._incomplete):,} of {self._total:,} rows were dropped for missing "
            f"values: {counts}. {remedy}"
        )

    @property
    def _total(self) -> int:
        return self._tally(self._domain)

    def _tally(self, marked: np.ndarray) -> int:
        return int((marked if self.frequencies is None else self.frequencies[marked]).sum())

    def _culprits(self) -> list[str]:
        """The emptiest columns, until the others would drop few rows."""
        names = sorted(self._gaps, key=lambda name: -self._tally(self._gaps[name]))
        allowed = min(_MOST_DROPPED_QUIETLY * self._total, self._tally(self._incomplete)) / 2
        dropped = np.zeros(len(self.used), dtype=bool)
        while names and self._tally(dropped := dropped | self._gaps[names[-1]]) <= allowed:
            names.pop()
        return names


def _chosen(column: pd.Series, wanted: np.ndarray) -> pd.Series:
    return column if wanted.all() else column[wanted].reset_index(drop=True)
