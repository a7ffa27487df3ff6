"""Turn a formula's variables and a table into a checked `Dataset`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, FormulaError, listed, warn
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from . import coordinates, ordering, text
from .dataset import FEWEST_CLUSTERS, FEWEST_ROWS, Dataset
from .design import StudyDesign, read_counts, read_offset, read_weights
from .feature import Feature
from .response import encode_response
from .rows import Rows
from .table import Table

_ENOUGH_CLUSTERS = 30


def load(
    formula: Formula,
    table: Table,
    namespace: Mapping[str, Any],
    *,
    family: str = "gaussian",
    design: StudyDesign | None = None,
    missing: str = "drop",
) -> Dataset:
    """Check and code the columns that `formula` uses, warning of anything doubtful."""
    design = design or StudyDesign()
    response = _checked_response(formula, table)
    offset_terms = tuple(map(Transform, design.offset_terms(formula)))
    rows = _usable_rows(formula, table, namespace, design, missing)

    doubts: list[str] = []
    y, trials, labels = _read_response(formula, rows, family, doubts)
    transforms = [Transform(variable) for variable in formula.features]
    features, coded = zip(
        *(_read_feature(transform, formula, rows, doubts) for transform in transforms), strict=True
    )
    weights = None if design.weights is None else read_weights(design.weights, rows)
    offset = read_offset(offset_terms, rows) if offset_terms else None
    names = design.coordinate_columns
    places = coordinates.read_places(names, rows) if names else None

    unordered = [feature.n_categories > 0 for feature in features]
    columns = ordering.column_order(coded, unordered)
    by_row = [*(() if places is None else places.values.T), offset, trials, weights]
    order = ordering.row_order(
        [coded[column] for column in columns],
        [unordered[column] for column in columns],
        [values for values in by_row if values is not None],
    )
    recoded = [features[column].renumbered(coded[column][order]) for column in columns]

    clusters, reach = _read_clusters(design, rows, order, doubts), None
    if places is not None:
        places = coordinates.flattened(places._replace(values=places.values[order]), doubts)
        reach = coordinates.checked_reach(design.reach, places, names, clusters)
    for doubt in doubts:
        warn(doubt)

    return Dataset(
        response=response,
        response_labels=labels,
        variables=formula.features,
        features=tuple(feature for feature, _ in recoded),
        transforms=tuple(transforms[column] for column in columns),
        values=np.array([values for _, values in recoded]).T,
        source_rows=order,
        y=y[order],
        family=family,
        groups=design.groups,
        clusters=clusters,
        missing=missing,
        n_dropped=rows.n_incomplete,
        doubts=tuple(doubts),
        weights=None if weights is None else weights[order] / weights[order].mean(),
        weights_column=design.weights,
        offset=None if offset is None else offset[order],
        offset_terms=offset_terms,
        trials=None if trials is None else trials[order],
        coordinates=None if places is None else places.values,
        coordinate_columns=names,
        coordinate_unit="own" if places is None else places.unit,
        reach=reach,
        n_weightless=table.n_rows - rows.n_incomplete - rows.count,
    )


def _checked_response(formula: Formula, table: Table) -> Variable:
    response = formula.checked_response()
    for variable in (response, *formula.features, *formula.removed, *formula.design.offsets):
        for name in variable.columns:
            table.require(name)
    used = {name for variable in formula.features for name in variable.columns}
    sources = (formula.counts or (response,))[0].columns
    if sources and used.issuperset(sources):
        raise FormulaError(
            f"The response column {listed(sources)} is on both sides of the ~. "
            "Remove it from the right."
        )
    names = [variable.name for variable in (response, *formula.features)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise FormulaError(f"{twice[0]!r} is both a column and a transform. Rename the column.")
    return response


def _usable_rows(
    formula: Formula, table: Table, namespace: Mapping[str, Any], design: StudyDesign, missing: str
) -> Rows:
    """The rows that are complete enough, and that carry some weight."""
    response = formula.checked_response()
    variables = [
        response,
        *(() if missing == "keep" else formula.features),
        *formula.design.offsets,
    ]
    required = [name for variable in variables for name in variable.columns]
    # A missing weight is an error, since dropping its row would undo the weighting.
    required += replace(design, weights=None).columns
    rows = Rows(table, namespace, required, missing)
    if design.weights is not None:
        rows.keep(read_weights(design.weights, rows) > 0)
    if formula.counts:
        rows.keep(read_counts(formula.counts, rows)[1] > 0)
    if rows.count >= FEWEST_ROWS:
        return rows

    problem = f"Too few rows: {rows.count} can be used" if rows.count else "There are no rows left"
    remedy = "Collect more data."
    if weightless := table.n_rows - rows.n_incomplete - rows.count:
        remedy = f"{weightless} rows have a zero weight or no trials. Check those columns."
    if rows.n_incomplete > weightless:
        remedy = rows.blame_gaps(_feature_columns(formula))
    raise DataError(f"{problem}, and at least {FEWEST_ROWS} are needed. {remedy}")


def _feature_columns(formula: Formula) -> list[str]:
    return [name for variable in formula.features for name in variable.columns]


def _read_response(
    formula: Formula, rows: Rows, family: str, doubts: list[str]
) -> tuple[np.ndarray, np.ndarray | None, tuple[Any, ...]]:
    """The response, its trials if it is a proportion, and its classes if it has any."""
    response = formula.checked_response()
    if formula.counts:
        successes, trials = read_counts(formula.counts, rows)
        return encode_response(response, pd.Series(successes / trials), "gaussian")[0], trials, ()
    y, feature = encode_response(response, rows.evaluate(Transform(response))[0], family)
    doubts += _doubts(feature, y)
    return y, None, tuple(feature.labels[code] for code in feature.display_order)


def _read_feature(
    transform: Transform, formula: Formula, rows: Rows, doubts: list[str]
) -> tuple[Feature, np.ndarray]:
    variable = transform.variable
    column, present = rows.evaluate(transform)
    if not present.any():
        raise DataError(f"Feature {variable.name!r} is missing in every row. Leave it out.")
    if variable in formula.swept:
        text.refuse_identifier(variable, column)
    if variable.name in rows.table.categorical:
        variable = replace(variable, categorical=True)
    feature = Feature.learn(variable, column)
    codes = observed = feature.encode(column)
    doubts += _doubts(feature, observed)
    if not present.all():
        feature = feature.with_gap(observed)
        codes = np.full(len(present), feature.gap)
        codes[present] = observed
    _refuse_uninformative(variable, feature, codes)
    return feature, codes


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


def _read_clusters(
    design: StudyDesign, rows: Rows, order: np.ndarray, doubts: list[str]
) -> np.ndarray | None:
    groups = design.groups
    if groups is None:
        return None
    clusters, labels = pd.factorize(rows.column(groups).iloc[order])
    doubts += text.doubts_about_labels(groups, list(labels))
    if design.time is not None:  # a few long series hold many independent stretches
        return clusters
    if len(labels) < FEWEST_CLUSTERS:
        raise DataError(
            f"groups={groups!r} gives {len(labels)} clusters, and at least {FEWEST_CLUSTERS} are "
            "needed. With so few, use it as a conditioning feature instead."
        )
    if len(labels) < _ENOUGH_CLUSTERS:
        doubts.append(
            f"There are few clusters: {len(labels)} in {groups!r}. With fewer than "
            f"{_ENOUGH_CLUSTERS}, p-values and standard errors are rough, and power is low."
        )
    return clusters
