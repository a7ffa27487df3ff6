"""Give a transform's columns types in which arithmetic is right, however they were stored."""

import ast
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

_EXACT_IN_FLOATS = 2**53
_ARITHMETIC_CALLS = frozenset(
    ["I", "abs", "center", "scale", "standardize", "sqrt", "pow"]
    + [f"{name}{base}" for name in ("log", "exp") for base in ("", "2", "10")]
)
_TYPE_OF_CONTENT = {
    "floating": float,
    "mixed-integer-float": float,
    "decimal": float,
    "boolean": bool,
}


def readings(code: str, columns: Sequence[pd.Series], labels: bool) -> Iterator[list[pd.Series]]:
    """Ways to pass the columns to `code`, best first. Each is tried if the last one fails.

    Plain arithmetic gets floats, which cannot wrap around. Code that makes `labels`, or that
    may index or print with its whole numbers, gets 64-bit integers.
    """
    wide = [_widened(column) for column in columns]
    nodes = list(ast.walk(ast.parse(code, mode="eval")))
    if not labels and all(map(_is_arithmetic, nodes)):
        # numpy adds Booleans with "or".
        kinds = "iub" if any(isinstance(node, ast.Add | ast.Sub) for node in nodes) else "iu"
        if any(column.dtype.kind in kinds for column in wide):
            yield [_as_floats(column) if column.dtype.kind in kinds else column for column in wide]
    yield wide
    if any(map(_holds_dates, wide)):
        yield [pd.to_datetime(column) if _holds_dates(column) else column for column in wide]


def _widened(column: pd.Series) -> pd.Series:
    kind = column.dtype.kind
    content = pd.api.types.infer_dtype(column.to_numpy()) if _may_hold_objects(column) else None
    if column.hasnans and (kind == "b" or content == "boolean"):
        return column.astype("boolean")
    if column.hasnans and (kind in "iuf" or content in ("integer", *_TYPE_OF_CONTENT)):
        return pd.Series(column.to_numpy(dtype=float, na_value=np.nan))
    if kind in "iu" or content == "integer":
        fits = int(column.min()) >= -(2**63) and int(column.max()) < 2**63
        return column.astype(np.int64) if fits else column
    if kind in "fb":
        return pd.Series(column.to_numpy(dtype=float if kind == "f" else bool))
    if content in _TYPE_OF_CONTENT:
        return pd.Series(column.to_numpy().astype(_TYPE_OF_CONTENT[content]))
    return column


def _may_hold_objects(column: pd.Series) -> bool:
    is_labels = isinstance(column.dtype, pd.CategoricalDtype | pd.StringDtype)
    return column.dtype.kind == "O" and not is_labels


def _as_floats(column: pd.Series) -> pd.Series:
    floats = column.astype(float)
    return floats if floats.abs().max() < _EXACT_IN_FLOATS else column


def _holds_dates(column: pd.Series) -> bool:
    return column.dtype == object and pd.api.types.infer_dtype(column) == "date"


def _is_arithmetic(node: ast.AST) -> bool:
    match node:
        case ast.Call(func=ast.Name(id=name)):
            return name in _ARITHMETIC_CALLS
        case ast.Attribute(value=ast.Name(id="np" | "numpy")):
            return True
    return not isinstance(node, ast.Attribute | ast.Subscript | ast.Lambda | ast.JoinedStr)
