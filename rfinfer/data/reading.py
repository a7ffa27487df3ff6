"""Read the response and each feature from the rows that are used."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ..errors import DataError
from ..families import FAMILIES, LOGIT
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from . import anomalies, text
from .design import read_counts
from .events import read_events
from .feature import Feature, is_missing
from .response import are_numbers, encode_response
from .rows import Rows
from .survival import read_spells

Read = TypeVar("Read")

_MANY_LABELS = 20


class Response(NamedTuple):
    """`trials` belong to a proportion, `labels` to classes, and `spells` to events."""

    y: np.ndarray
    trials: np.ndarray | None = None
    labels: tuple[Any, ...] = ()
    spells: np.ndarray | None = None
    note: str = ""
    competing: str = ""


def read_response(
    formula: Formula, rows: Rows, family: str, offset: np.ndarray | None, doubts: list[str]
) -> Response:
    response = formula.checked_response()
    if formula.counts:
        successes, trials = read_counts(formula.counts, rows)
        y = encode_response(response, pd.Series(successes / trials), "gaussian")[0]
        return Response(y, trials)
    if formula.survival:
        y, coding, competing = read_events(formula.survival, rows, doubts)
        spells, unit = read_spells(formula.survival, rows, doubts)
        note = ", ".join(filter(None, [coding, unit]))
        return Response(y, spells=spells, note=note, competing=competing)

    def read(rows: Rows) -> tuple[np.ndarray, Feature]:
        return encode_response(response, rows.evaluate(Transform(response))[0], family)

    y, feature = _blaming_the_cause(read, response, formula, rows)
    if feature.labels:
        doubts += _doubts_about_classes(feature, y, family, rows.copies)
    elif FAMILIES[family].link is not LOGIT:
        doubts += _doubts_about_amounts(feature, y, family, offset, rows.copies)
    return Response(y, labels=feature.labels)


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
            text.refuse_identifier(variable, column, rows.size * present.mean())
        feature = Feature.learn(variable, column)
        codes = observed = feature.encode(column)
        if not present.all():
            feature = feature.with_gap(observed)
            codes = np.full(len(present), feature.gap)
            codes[present] = observed
        _refuse_uninformative(variable, feature, codes, rows.size)
        return feature, codes

    feature, codes = _blaming_the_cause(read, variable, formula, rows)
    observed, copies = (values[~feature.is_gap(codes)] for values in (codes, rows.copies))
    if feature.kind == "number":
        doubts += anomalies.doubts_about_codes(feature.name, observed, copies)
    elif feature.labels:
        counts = np.bincount(observed.astype(np.intp), copies, minlength=len(feature.labels))
        doubts += text.doubts_about_labels(feature.name, feature.labels, counts)
    most = rows.size / (3 if is_swept else 2)
    if feature.n_categories > max(most, _MANY_LABELS) and not variable.categorical:
        doubts.append(
            f"Feature {feature.name!r} has {feature.n_categories} categories in {rows.size:,} "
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
            read(rows.with_only(variable.needed_columns))
        except ValueError:
            raise error from None
    raise DataError(
        f"The {rows.count:,} complete rows are too few or too alike to use. "
        + rows.blame_gaps(formula.feature_columns)
    )


def _doubts_about_classes(
    feature: Feature, y: np.ndarray, family: str, copies: np.ndarray
) -> list[str]:
    name, labels = feature.name, feature.labels
    if len(labels) == 2:
        return text.doubts_about_labels(name, labels)
    counts = np.bincount(y.astype(np.intp), copies)
    doubts = text.doubts_about_labels(name, labels, counts)
    if are_numbers(labels):
        doubts += anomalies.doubts_about_codes(name, np.array(labels, dtype=float), counts)
    if not FAMILIES[family].is_ordered:  # or a rare class borrows from its neighbours
        doubts += anomalies.doubts_about_classes(name, labels, counts)
    return doubts


def _doubts_about_amounts(
    feature: Feature, y: np.ndarray, family: str, offset: np.ndarray | None, copies: np.ndarray
) -> list[str]:
    if feature.kind != "number":
        return []
    if FAMILIES[family].counts_events:  # the root steadies the variance of counts
        scaled = np.sqrt(y) if offset is None else np.sqrt(y) * np.exp((offset.min() - offset) / 2)
    else:
        scaled = FAMILIES[family].link.of(y)[0] - (0 if offset is None else offset)
    doubts = anomalies.doubts_about_codes(feature.name, y, copies)
    return doubts or anomalies.doubts_about_extremes(feature.name, y, scaled, copies)


def _refuse_uninformative(
    variable: Variable, feature: Feature, values: np.ndarray, size: int
) -> None:
    if values.min() == values.max():
        raise DataError(
            f"Feature {feature.name!r} is constant ({feature.format(values[:1])[0]}) in the rows "
            f"used, so it can have no effect. {_leave_out(variable)}."
        )
    if feature.n_categories > 0.9 * size and not variable.categorical:
        raise DataError(
            f"Feature {feature.name!r} has {feature.n_categories} categories in {size} "
            f"rows, like an identifier. {_leave_out(variable)}, or merge its labels."
        )


def _leave_out(variable: Variable) -> str:
    return f"Leave it out of the formula, as with . - {variable.spelling}"
