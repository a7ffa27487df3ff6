"""Evaluate a variable's code, and remember what is needed to do so again."""

import builtins
import importlib
import pickle
import sys
import types
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import FormulaError, suggestion
from ..saving import saved_as
from . import _formulaic
from .operands import readings
from .variables import Variable, placeholder

_PLAIN_TYPES = (bool, int, float, str, tuple, list, dict, np.generic, np.ndarray)


def caller_namespace() -> Mapping[str, Any]:
    """The names visible to whoever called the function that calls this."""
    frame = sys._getframe(2)
    return {**frame.f_globals, **frame.f_locals}


@saved_as("transform")
class Transform:
    """Computes one variable from a table.

    It keeps the outside names that its code uses, as they were when first seen.
    A pickle keeps those that another process can restore; the others are looked
    up again where the model is next used.
    """

    _has_true_exp10 = False  # models saved by rfinfer 0.1 were fitted to a tenth power

    def __init__(self, variable: Variable):
        self._has_true_exp10 = True
        self.variable = variable
        self._names: dict[str, Any] = {}
        self._state: dict[str, Any] = {}
        self._is_row_by_row: bool | None = None

    def __call__(
        self, columns: Mapping[str, pd.Series], namespace: Mapping[str, Any], known: Sequence[str]
    ) -> pd.Series:
        """The variable's values. `known` lists the table's columns, for suggestions."""
        variable = self.variable
        inputs = [columns[name] for name in variable.columns]
        if variable.code is None:
            return inputs[0]
        names = {name: self._look_up(name, namespace, known) for name in variable.outside_names}
        if not inputs:
            raise FormulaError(f"{variable.name} uses no column. Add its values to the data.")
        values = self._evaluate(variable.code, names, inputs)
        if self._is_row_by_row is None:
            # Alternate rows expose lags and running sums, which a first half would not.
            parts = [slice(len(values) // 2 + 1), slice(None, None, 2)]
            try:
                self._is_row_by_row = all(
                    _agree(
                        self._evaluate(variable.code, names, [_part(c, rows) for c in inputs]),
                        _part(values, rows),
                    )
                    for rows in parts
                )
            except FormulaError:
                self._is_row_by_row = False
        return values

    @property
    def is_row_by_row(self) -> bool:
        return self._is_row_by_row is not False

    @property
    def learns_from_rows(self) -> bool:
        """Whether other rows affect a row's value, even if only through a remembered mean."""
        return not self.is_row_by_row or any(self._state.values())

    def require_row_by_row(self) -> None:
        """Raise if a row's value depends on which other rows are present."""
        if not self.is_row_by_row:
            raise FormulaError(
                f"{self.variable.name} depends on all the rows at once, so new rows would be "
                "coded differently from the fitted ones. Use center() or scale(), or compute "
                "the column yourself, and fit again."
            )

    def _evaluate(self, code: str, names: dict[str, Any], inputs: list[pd.Series]) -> pd.Series:
        name, n_rows = self.variable.name, len(inputs[0])
        for operands in readings(code, inputs, self.variable.categorical):
            columns = {placeholder(index): column.copy() for index, column in enumerate(operands)}
            try:
                # Infinite and undefined results are counted and reported by the caller.
                with np.errstate(all="ignore"), warnings.catch_warnings():
                    warnings.simplefilter("ignore", RuntimeWarning)
                    value = _formulaic.evaluate(code, names | columns, self._state)
                    shape = np.shape(value)
                break
            except Exception as error:
                failure = error
        else:
            raise FormulaError(
                f"{name} could not be computed ({type(failure).__name__}: {failure}). "
                "Check the code and the types of its columns."
            ) from failure
        if shape not in ((n_rows,), (n_rows, 1)):
            raise FormulaError(
                f"{name} must give one value per row, but gave shape {shape}. "
                "A forest finds curves itself, so use the column without a basis expansion."
            )
        if isinstance(value, pd.Series) and not value.index.is_monotonic_increasing:
            value = value.sort_index()
        return pd.Series(np.ravel(value) if len(shape) == 2 else value).reset_index(drop=True)

    def _look_up(self, name: str, namespace: Mapping[str, Any], known: Sequence[str]) -> Any:
        if name in self._names:
            return self._names[name]
        built_in = dict(_formulaic.transforms())
        if not self._has_true_exp10:
            built_in["exp10"] = lambda x: np.power(x, 10)
        # A number called `scale` in the caller's script is not the transform `scale`.
        if name in namespace and (name not in built_in or callable(namespace[name])):
            return self._names.setdefault(name, namespace[name])
        if name in built_in or hasattr(builtins, name):
            return built_in.get(name, getattr(builtins, name, None))
        raise FormulaError(
            f"{self.variable.name} uses {name!r}, which is neither a column nor defined where "
            f"this call is made. {suggestion(name, known, 'columns')}"
        )

    def __getstate__(self) -> dict[str, Any]:
        modules = {k: v.__name__ for k, v in self._names.items() if isinstance(v, types.ModuleType)}
        names = {name: value for name, value in self._names.items() if _travels(value)}
        return {**vars(self), "_names": names, "modules": modules}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, module in state.pop("modules").items():
            state["_names"][name] = importlib.import_module(module)
        vars(self).update(state)


def _part(column: pd.Series, rows: slice) -> pd.Series:
    return column.iloc[rows].reset_index(drop=True)


def _agree(first: pd.Series, second: pd.Series) -> bool:
    if first.dtype.kind == second.dtype.kind == "f":
        return bool(np.allclose(first.astype(float), second.astype(float), 1e-9, 0, equal_nan=True))
    return first.astype(object).equals(second.astype(object))


def _travels(value: object) -> bool:
    """Whether a value can be unpickled in a process that lacks the user's script."""
    if not (isinstance(value, _PLAIN_TYPES) or callable(value)):
        return False
    try:
        return b"__main__" not in pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
