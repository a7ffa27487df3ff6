"""Turn a formula's variables and a table into a checked `Dataset`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, FormulaError, listed, warn
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from . import anomalies, coordinates, ordering, text
from .dataset import FEWEST_CLUSTERS, FEWEST_ROWS, Dataset
from .design import StudyDesign, read_counts, read_offset, read_weights
from .reading import read_feature, read_response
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
    # These are given at once, since they may explain an error below.
    table_doubts = table.doubts()
    for doubt in table_doubts:
        warn(doubt)
    response = _checked_response(formula, table)
    offset_terms = tuple(map(Transform, design.offset_terms(formula)))
    rows = usable_rows(formula, table, namespace, design, missing)

    doubts: list[str] = []
    if rows.many_are_incomplete and not rows.are_lost_mainly_to(response.columns):
        doubts.append(rows.blame_gaps(formula.feature_columns))
    offset = read_offset(offset_terms, rows) if offset_terms else None
    y, trials, labels = read_response(formula, rows, family, offset, doubts)
    transforms = [Transform(variable) for variable in formula.features]
    features, coded = zip(
        *(read_feature(transform, formula, rows, doubts) for transform in transforms), strict=True
    )
    weights = None if design.weights is None else read_weights(design.weights, rows)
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
    compared = [values for values in (y, *coded, offset, trials) if values is not None]
    doubts += anomalies.doubts_about_repeats(compared, _units(clusters, places, order))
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
        doubts=(*formula.doubts, *table_doubts, *doubts),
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
    used = set(formula.feature_columns)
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


def usable_rows(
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
        remedy = rows.blame_gaps(formula.feature_columns)
    raise DataError(f"{problem}, and at least {FEWEST_ROWS} are needed. {remedy}")


def _units(
    clusters: np.ndarray | None, places: coordinates.Places | None, order: np.ndarray
) -> np.ndarray | None:
    """Codes, in the table's order, that rows share if the design lets them covary fully."""
    keys = [*(() if clusters is None else [clusters]), *(() if places is None else places.values.T)]
    if not keys:
        return None
    return pd.DataFrame(index=order).groupby(keys, sort=False).ngroup().sort_index().to_numpy()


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
