"""Read the response and each feature from the rows that are used."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..errors import DataError
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from . import anomalies, text
from .design import read_counts
from .feature import Feature, is_missing
from .response import encode_response
from .rows import Rows

Read = TypeVar("Read")

_MANY_LABELS = 20


def read_response(
    formula: Formula, rows: Rows, family: str, offset: np.ndarray | None, doubts: list[str]
) -> tuple[np.ndarray, np.ndarray | None, tuple[Any, ...]]:
    """The response, its trials if it is a proportion, and its classes if it has any."""
    response = formula.checked_response()
    if formula.counts:
        successes, trials = read_counts(formula.counts, rows)
        return encode_response(response, pd.Series(successes / trials), "gaussian")[0], trials, ()

    def read(rows: Rows) -> tuple[np.ndarray, Feature]:
        return encode_response(response, rows.evaluate(Transform(response))[0], family)

    y, feature = _blaming_the_cause(read, response, formula, rows)
    if feature.labels:
        doubts += text.doubts_about_labels(feature.name, feature.labels)
    elif family != "binomial":
        doubts += _doubts_about_amounts(feature, y, family, offset)
    return y, None, tuple(feature.labels[code] for code in feature.display_order)


def read_feature(
    transform: Transform, formula: Formula, rows: Rows, doubts: list[str]
) -> tuple[Feature, np.ndarray]:
    variable = transform.variable
    is_swept = variable in formula.swept
    if variable.name in rows.table.categorical:
        variable = replace(variable, categorical=True)

    def read(rows: Rows) -> tuple[Feature, np.ndarray]:
        column, present = rows.evaluate(transform)
        if not present.any():
            raise DataError(f"Feature {variable.name!r} is always missing. {_leave_out(variable)}.")
        if is_swept:
            text.refuse_identifier(variable, column)
        feature = Feature.learn(variable, column)
        codes = observed = feature.encode(column)
        if not present.all():
            feature = feature.with_gap(observed)
            codes = np.full(len(present), feature.gap)
            codes[present] = observed
        _refuse_uninformative(variable, feature, codes)
        return feature, codes

    feature, codes = _blaming_the_cause(read, variable, formula, rows)
    observed = codes[~feature.is_gap(codes)]
    if feature.kind == "number":
        doubts += anomalies.doubts_about_codes(feature.name, observed)
    elif feature.labels:
        counts = np.bincount(observed.astype(np.intp), minlength=len(feature.labels))
        doubts += text.doubts_about_labels(feature.name, feature.labels, counts)
    most = len(codes) / (3 if is_swept else 2)
    if feature.n_categories > max(most, _MANY_LABELS) and not variable.categorical:
        doubts.append(
            f"Feature {feature.name!r} has {feature.n_categories} categories in {len(codes):,} "
            "rows, so it nearly names the rows, and leaves little to learn about the others. "
            f"{_leave_out(variable)}, or merge its labels."
        )
    return feature, codes


def _blaming_the_cause(
    read: Callable[[Rows], Read], variable: Variable, formula: Formula, rows: Rows
) -> Read:
    """Read a variable. The cause of a failure may lie in rows that other columns dropped."""
    names = () if variable.categorical else variable.columns
    for name in names:
        text.refuse_units(name, rows.table[name])
    try:
        return read(rows)
    except ValueError as error:
        for name in names:
            column = rows.table[name]
            text.refuse_strays(Variable.of_column(name), column[~is_missing(name, column)])
        if not (isinstance(error, DataError) and rows.many_are_incomplete):
            raise
        try:
            read(rows.with_only(variable.columns))
        except ValueError:
            raise error from None
    raise DataError(
        f"The {rows.count:,} complete rows are too few or too alike to use. "
        + rows.blame_gaps(formula.feature_columns)
    )


def _doubts_about_amounts(
    feature: Feature, y: np.ndarray, family: str, offset: np.ndarray | None
) -> list[str]:
    if feature.kind != "number":
        return []
    if family == "poisson":  # the root steadies the variance of counts
        scaled = np.sqrt(y) if offset is None else np.sqrt(y) * np.exp((offset.min() - offset) / 2)
    else:
        scaled = y if offset is None else y - offset
    name = feature.name
    return anomalies.doubts_about_codes(name, y) or anomalies.doubts_about_extremes(name, y, scaled)


def _refuse_uninformative(variable: Variable, feature: Feature, values: np.ndarray) -> None:
    if values.min() == values.max():
        raise DataError(
            f"Feature {feature.name!r} is constant ({feature.format(values[:1])[0]}) in the rows "
            f"used, so it can have no effect. {_leave_out(variable)}."
        )
    if feature.n_categories > 0.9 * len(values) and not variable.categorical:
        raise DataError(
            f"Feature {feature.name!r} has {feature.n_categories} categories in {len(values)} "
            f"rows, like an identifier. {_leave_out(variable)}, or merge its labels."
        )


def _leave_out(variable: Variable) -> str:
    return f"Leave it out of the formula, as with . - {variable.spelling}"
