"""Turn a formula's variables and a table into a checked `Dataset`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, FormulaError, listed, warn
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from . import ordering, text
from .dataset import FEWEST_CLUSTERS, FEWEST_ROWS, Dataset
from .feature import Feature, is_missing
from .response import encode_response
from .table import Table

_ENOUGH_CLUSTERS = 30


def load(
    formula: Formula,
    table: Table,
    namespace: Mapping[str, Any],
    *,
    family: str,
    groups: str | None,
    missing: str,
) -> Dataset:
    """Check and code the columns that `formula` uses, warning of anything doubtful."""
    response = _checked_response(formula, table)
    transforms = [Transform(variable) for variable in (response, *formula.features)]
    extra = () if groups is None else (groups,)
    (y_column, *columns), complete = _complete_columns(transforms, extra, table, namespace, missing)
    if len(y_column) < FEWEST_ROWS:
        raise _too_few_rows(transforms, table, complete)

    y, y_feature = encode_response(response, y_column, family)
    doubts = _doubts(y_feature, y)
    features, coded = [], []
    for variable, column in zip(formula.features, columns, strict=True):
        if variable in formula.swept:
            text.refuse_identifier(variable, column)
        if variable.name in table.categorical:
            variable = replace(variable, categorical=True)
        features.append(Feature.learn(variable, column))
        coded.append(features[-1].encode(column))
        _refuse_uninformative(variable, features[-1], coded[-1])
        doubts += _doubts(features[-1], coded[-1])

    unordered = [feature.n_categories > 0 for feature in features]
    order = ordering.column_order(coded, unordered)
    rows = ordering.row_order([coded[c] for c in order], [unordered[c] for c in order])
    recoded = [features[column].renumbered(coded[column][rows]) for column in order]

    clusters = None
    if groups is not None:
        clusters, labels = pd.factorize(table[groups][complete].iloc[rows])
        doubts += text.doubts_about_labels(groups, list(labels))
        doubts += _check_clusters(groups, len(labels))
    for doubt in doubts:
        warn(doubt)

    return Dataset(
        response=response,
        response_labels=tuple(y_feature.labels[code] for code in y_feature.display_order),
        variables=formula.features,
        features=tuple(feature for feature, _ in recoded),
        transforms=tuple(transforms[1 + column] for column in order),
        values=np.array([values for _, values in recoded]).T,
        source_rows=rows,
        y=y[rows],
        family=family,
        groups=groups,
        clusters=clusters,
        missing=missing,
        n_dropped=int(np.count_nonzero(~complete)),
        doubts=tuple(doubts),
    )


def load_new(
    data: Dataset, table: Table, namespace: Mapping[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """Code new rows as the fitted ones were. Also returns which rows are complete."""
    for transform in data.transforms:
        transform.require_row_by_row()
    columns, complete = _complete_columns(data.transforms, (), table, namespace, data.missing)
    coded = [f.encode(column) for f, column in zip(data.features, columns, strict=True)]
    return np.column_stack(coded), complete


def _checked_response(formula: Formula, table: Table) -> Variable:
    response = formula.checked_response()
    for variable in (response, *formula.features, *formula.removed):
        for name in variable.columns:
            table.require(name)
    used = {name for variable in formula.features for name in variable.columns}
    if response.columns and used.issuperset(response.columns):
        raise FormulaError(
            f"The response column {listed(response.columns)} is on both sides of the ~. "
            "Remove it from the right."
        )
    names = [variable.name for variable in (response, *formula.features)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise FormulaError(f"{twice[0]!r} is both a column and a transform. Rename the column.")
    return response


def _complete_columns(
    transforms: Sequence[Transform],
    extra: Iterable[str],
    table: Table,
    namespace: Mapping[str, Any],
    missing: str,
) -> tuple[list[pd.Series], np.ndarray]:
    """Each transform's values in the rows where no column that is used is missing."""
    used = dict.fromkeys([*(name for t in transforms for name in t.variable.columns), *extra])
    gaps = {name: is_missing(name, table[name]) for name in used}
    for name, gap in gaps.items():
        if missing == "raise" and gap.any():
            raise DataError(
                f"Column {name!r} is missing in {np.count_nonzero(gap)} of {len(gap)} rows, and "
                'missing="raise". Fill or remove those rows, or use missing="drop".'
            )
    complete = ~np.any(list(gaps.values()), axis=0)
    kept = {name: table[name] for name in used}
    if not complete.all():
        kept = {name: column[complete].reset_index(drop=True) for name, column in kept.items()}
    if not complete.any():
        return [pd.Series([], dtype=float) for _ in transforms], complete
    columns = [transform(kept, namespace, table.names) for transform in transforms]
    for transform, column in zip(transforms, columns, strict=True):
        name = transform.variable.name
        if transform.variable.code is not None and (count := is_missing(name, column).sum()):
            raise DataError(
                f"{name} is undefined (NaN) in {count} of {len(column)} rows whose inputs are "
                "present. Remove those rows, or use a transform that is defined there."
            )
    return columns, complete


def _too_few_rows(transforms: Sequence[Transform], table: Table, complete: np.ndarray) -> DataError:
    left = int(complete.sum())
    problem = f"Too few rows: {left} can be used" if left else "There are no rows left"
    remedy = "Collect more data."
    if left < len(complete):
        gaps = {n: is_missing(n, table[n]).sum() for t in transforms for n in t.variable.columns}
        worst = max(gaps, key=gaps.__getitem__)
        remedy = (
            f"{len(complete) - left} rows were dropped for missing values, and {worst!r} is "
            f"missing in {gaps[worst]}. Fill that column, or leave it out."
        )
    return DataError(f"{problem}, and at least {FEWEST_ROWS} are needed. {remedy}")


def _refuse_uninformative(variable: Variable, feature: Feature, values: np.ndarray) -> None:
    if values.min() == values.max():
        raise DataError(
            f"Feature {feature.name!r} is constant ({feature.format(values[:1])[0]}) in the rows "
            "used, so it can have no effect. Leave it out of the formula."
        )
    if feature.n_categories > 0.9 * len(values) and not variable.categorical:
        raise DataError(
            f"Feature {feature.name!r} has {feature.n_categories} categories in {len(values)} "
            "rows, like an identifier. Leave it out of the formula, or merge its labels."
        )


def _doubts(feature: Feature, values: np.ndarray) -> list[str]:
    if feature.kind == "number":
        return text.doubts_about_numbers(feature.name, values)
    return text.doubts_about_labels(feature.name, feature.labels)


def _check_clusters(groups: str, count: int) -> list[str]:
    if count < FEWEST_CLUSTERS:
        raise DataError(
            f"groups={groups!r} gives {count} clusters, and at least {FEWEST_CLUSTERS} are "
            "needed. With so few, use it as a conditioning feature instead."
        )
    if count < _ENOUGH_CLUSTERS:
        return [
            f"There are few clusters: {count} in {groups!r}. With fewer than {_ENOUGH_CLUSTERS}, "
            "p-values and standard errors are rough, and power is low."
        ]
    return []
