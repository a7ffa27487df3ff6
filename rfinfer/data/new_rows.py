"""Code new rows as the fitted ones were."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import DataError, listed, warn
from ..formula.transforms import Transform
from .dataset import Dataset
from .design import read_offset
from .rows import Rows
from .survival import baseline_keys
from .table import Table


def load_new(
    data: Dataset, table: Table, namespace: Mapping[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """The coded features of the rows that are complete, and a mask of those rows.

    A missing value leaves its row complete if that feature was fitted with gaps.
    """
    for doubt in table.doubts():
        warn(doubt)
    pairs = list(zip(data.features, data.transforms, strict=True))
    gapless = [transform for feature, transform in pairs if feature.gap is None]
    rows = _rows_for(data.transforms, gapless, data, table, namespace)
    coded = np.empty((rows.count, len(pairs)))
    for column, (feature, transform) in enumerate(pairs):
        values, present = rows.evaluate(transform)
        codes = feature.encode(values)
        if feature.gap is not None:
            coded[~present, column] = feature.gap
            if not feature.labels:  # a value below the fitted ones must not pass for a gap
                fitted = data.values[:, column]
                codes = np.maximum(codes, fitted[fitted != feature.gap].min())
        coded[present, column] = codes
    return coded, rows.used


def new_offsets(data: Dataset, table: Table, namespace: Mapping[str, Any]) -> np.ndarray | None:
    """The offset of every row of the table, NaN where it is missing. None if there is none."""
    if not data.offset_terms:
        return None
    rows = _rows_for(data.offset_terms, data.offset_terms, data, table, namespace)
    offsets = np.full(len(rows.used), np.nan)
    offsets[rows.used] = read_offset(data.offset_terms, rows)
    return offsets


def new_baselines(data: Dataset, table: Table, namespace: Mapping[str, Any]) -> np.ndarray | None:
    """The baseline hazard of every row of the table, -1 where it is missing. None if just one."""
    if not data.baseline_terms:
        return None
    rows = _rows_for(data.baseline_terms, data.baseline_terms, data, table, namespace)
    keys = baseline_keys(data.baseline_terms, rows)
    code_of = {key: code for code, key in enumerate(data.baseline_labels)}
    for key in keys:
        if key not in code_of:
            names = ", ".join(term.variable.name for term in data.baseline_terms)
            raise DataError(
                f"No fitted row has {listed(key)} in strata({names}), so it has no baseline "
                "hazard. Use a stratum that was fitted."
            )
    baselines = np.full(len(rows.used), -1)
    baselines[rows.used] = [code_of[key] for key in keys]
    return baselines


def new_fixed(data: Dataset, table: Table) -> np.ndarray | None:
    """The fixed effects' codes, (row, term), -1 where any is missing. None if there are none."""
    if data.fixed is None:
        return None
    rows = Rows(table, {}, data.fixed_columns, data.missing)
    codes = np.full((len(rows.used), len(data.fixed_columns)), -1)
    for term, (name, labels) in enumerate(zip(data.fixed_columns, data.fixed_labels, strict=True)):
        code_of = {label: code for code, label in enumerate(labels)}
        given = rows.column(name).tolist()
        if unseen := [label for label in dict.fromkeys(given) if label not in code_of]:
            raise DataError(
                f"No fitted row has {listed(unseen)} in fixed({name}), so its intercept is not "
                f"known. Use {listed(labels)}, or fit without fixed({name}) to predict for others."
            )
        codes[rows.used, term] = [code_of[label] for label in given]
    return codes


def _rows_for(
    transforms: Sequence[Transform],
    required: Sequence[Transform],
    data: Dataset,
    table: Table,
    namespace: Mapping[str, Any],
) -> Rows:
    for transform in transforms:
        transform.require_row_by_row()
    names = [name for transform in required for name in transform.variable.needed_columns]
    return Rows(table, namespace, names, data.missing)
