"""Read the terms of `fixed()`, which give each level a free intercept."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, OptionError, listed
from ..families import FAMILIES
from ..formula import Variable
from . import text
from .rows import Rows

_MOST_SWEEPS = 1_000
_NOTHING_LEFT = 1e-13  # of a column's sum of squares
_STALLED = 0.995  # the share of that sum which a sweep leaves


def check_family_absorbs(family: str, names: tuple[str, ...]) -> None:
    """Other families' slopes are biased by an intercept for each small unit."""
    if not names or FAMILIES[family].takes_fixed:
        return
    unit = Variable.of_column(names[0]).spelling
    remedy = f"If it has few levels, make it a feature, as C({unit})."
    if FAMILIES[family].reads == "spells":
        remedy = f"Write strata({unit}), which gives each level its own baseline hazard."
    elif family == "binomial":
        remedy += (
            ' For a linear probability, use family="gaussian". For conditional logistic regression '
            f"of a 0/1 response y, add a column t of ones, and write Surv(t, y) and strata({unit})."
        )
    raise OptionError(
        f'fixed({unit}) serves gaussian, poisson and gamma responses, not family="{family}", whose '
        f"effects its intercepts would bias. {remedy}"
    )


def read_fixed(
    names: tuple[str, ...], rows: Rows, order: np.ndarray, doubts: list[str]
) -> tuple[np.ndarray, tuple[tuple[Any, ...], ...]]:
    """The codes, (row, term), for the rows in that `order`, and each term's labels."""
    codes, levels = zip(*(pd.factorize(rows.column(n).iloc[order]) for n in names), strict=True)
    labels = tuple(tuple(own.tolist()) for own in levels)
    for name, own in zip(names, labels, strict=True):  # a clustering may have warned already
        doubts += [doubt for doubt in text.doubts_about_labels(name, own) if doubt not in doubts]
    return np.column_stack(codes), labels


def refuse_absorbed(
    variable: Variable, values: np.ndarray, codes: np.ndarray, names: tuple[str, ...]
) -> None:
    """Raise if the intercepts alone can give this feature's values."""
    if not _is_absorbed(values, codes):
        return
    fault = f"is a sum of effects of {listed(names)}"
    if alone := [name for k, name in enumerate(names) if _is_absorbed(values, codes[:, [k]])]:
        fault = f"is constant within each {alone[0]!r}"
    raise DataError(
        f"{variable.name!r} {fault}, so the fixed effects absorb it. Leave it out, as with "
        f". - {variable.spelling}, or write cluster() in place of fixed() to compare between units."
    )


def _is_absorbed(values: np.ndarray, codes: np.ndarray) -> bool:
    """Take out each term's means in turn, until nothing is left or nothing more goes."""
    left = (values - values.mean()) / np.ptp(values)
    total = before = left @ left
    for _ in range(_MOST_SWEEPS):
        for levels in codes.T:
            left -= (np.bincount(levels, left) / np.bincount(levels))[levels]
        if (after := left @ left) < _NOTHING_LEFT * total:
            return True
        if after > _STALLED * before:
            break
        before = after
    return False
