"""Evaluate a variable's code, and remember what is needed to do so again."""

import builtins
import importlib
import pickle
import sys
import types
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, FormulaError, listed, suggestion
from ..saving import saved_as
from . import _formulaic
from .operands import readings
from .row_by_row import is_row_by_row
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
    _declared: Mapping[str, tuple[list[Any], bool]] = {}  # categories, and if they are ordered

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
        evaluate = partial(self._evaluate, variable.code, names)
        if self._is_row_by_row is not None:
            return evaluate(list(map(self._as_declared, variable.columns, inputs)))
        values = evaluate(inputs)
        self._is_row_by_row = variable.code == placeholder(0) or is_row_by_row(
            evaluate, inputs, values
        )
        self._declared = {
            name: (column.cat.categories.tolist(), bool(column.cat.ordered))
            for name, column in zip(variable.columns, inputs, strict=True)
            if isinstance(column.dtype, pd.CategoricalDtype) and variable.code != placeholder(0)
        }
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

    def _as_declared(self, name: str, column: pd.Series) -> pd.Series:
        """A categorical column with the categories that it had at first, and so the same codes."""
        if name not in self._declared:
            return column
        labels, is_ordered = self._declared[name]
        column, known = column.astype(object), set(labels)
        unseen = [label for label in column.dropna().unique() if label not in known]
        if unseen and (is_ordered or ".codes" in str(self.variable.code)):
            raise DataError(
                f"{name!r} had no category {listed(unseen)} when {self.variable.name} was fitted. "
                f"Use {listed(labels)}."
            )
        return column.astype(pd.CategoricalDtype([*labels, *unseen], is_ordered))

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


def _travels(value: object) -> bool:
    """Whether a value can be unpickled in a process that lacks the user's script."""
    if not (isinstance(value, _PLAIN_TYPES) or callable(value)):
        return False
    try:
        return b"__main__" not in pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
