"""Give a data set the features that a hypothesis adds: follow-up time, and transforms."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from ..formula import FOLLOW_UP, Hypothesis, Variable
from ..formula.transforms import Transform
from .dataset import Dataset
from .feature import Feature
from .rows import Rows
from .table import Table

_MOST_PERIODS = 6  # more would be learned as categories, at a term for each
_EVENTS_A_PERIOD = 10


def split_by_time(data: Dataset) -> Dataset:
    """Cut each spell into periods, with `FOLLOW_UP` as the last feature.

    Every risk set stays as it was. A row's pieces are adjacent, and share its `source_rows`.
    """
    assert data.spells is not None
    if any(feature.name == FOLLOW_UP.name for feature in data.features):
        raise DataError(f"The name {FOLLOW_UP.name!r} is reserved. Rename that column.")
    start, stop = data.spells.T
    edges, typical = _periods(stop[data.y > 0], data.copies[data.y > 0])
    rows, period = np.nonzero((start[:, None] < edges[1:]) & (stop[:, None] > edges[:-1]))
    start, stop = start[rows], stop[rows]
    pieces = replace(
        data.subset(rows),
        y=data.y[rows] * (stop <= edges[period + 1]),
        spells=np.column_stack([start.clip(min=edges[period]), stop.clip(max=edges[period + 1])]),
    )
    if data.clusters is None and data.frequencies is None and data.coordinates is None:
        pieces = replace(pieces, clusters=rows)  # or features that repeat would be learned by rote
    return _appended(
        pieces, Transform(FOLLOW_UP), Feature(FOLLOW_UP.name, "number"), typical[period]
    )


def with_derived(data: Dataset, hypothesis: Hypothesis, namespace: Mapping[str, Any]) -> Dataset:
    """The data with `log(a)` in the place of `a`, for a model's test of `linear(log(a))`.

    It is `data` itself if every linear feature is there already.
    """
    derived = [variable for variable in hypothesis.linear if variable not in data.variables]
    if not derived:
        return data
    for variable in derived:
        data = _appended(data, *_computed(data, variable, namespace))
    sources = {data.variable_of(variable.columns[0]) for variable in derived}
    replaced = sources.difference(hypothesis.features)
    kept = [c for c, transform in enumerate(data.transforms) if transform.variable not in replaced]
    return replace(
        data,
        variables=tuple(variable for variable in data.variables if variable not in replaced),
        features=tuple(data.features[column] for column in kept),
        transforms=tuple(data.transforms[column] for column in kept),
        values=data.values[:, kept],
    )


def _periods(event_times: np.ndarray, copies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges of periods with like numbers of events, and each one's median event time."""
    times, codes = np.unique(event_times, return_inverse=True)
    if len(times) < 2:
        raise DataError(
            f"Every event is at time {times[0]:g}, so no change over time can be seen. "
            "proportional(...) needs events at two times or more."
        )
    so_far = np.bincount(codes, copies).cumsum()
    count = int(np.clip(so_far[-1] // _EVENTS_A_PERIOD, 2, _MOST_PERIODS))
    lasts = np.searchsorted(so_far, so_far[-1] * np.arange(1, count) / count)
    lasts = np.unique(lasts.clip(max=len(times) - 2))
    totals = np.array([0, *so_far[lasts], so_far[-1]])
    medians = times[np.searchsorted(so_far, (totals[:-1] + totals[1:]) / 2)]
    return np.array([-np.inf, *times[lasts], np.inf]), medians


def _computed(
    data: Dataset, variable: Variable, namespace: Mapping[str, Any]
) -> tuple[Transform, Feature, np.ndarray]:
    (name,) = variable.columns
    column, transform = data.column_of(name), Transform(variable)
    source = pd.DataFrame({name: data.features[column].decode(data.values[:, column])})
    order = data.source_rows.argsort()  # a transform sees the rows as the table had them
    values, present = Rows(Table(source.iloc[order]), namespace, [], "keep").evaluate(transform)
    values = values.astype(float) if values.dtype.kind == "b" else values
    feature = Feature.learn(variable, values)
    if feature.kind != "number" or values.nunique() < 2:
        raise DataError(f"linear({variable.name}) needs numbers that vary. Change the transform.")
    codes = feature.encode(values)
    feature = feature if present.all() else feature.with_gap(codes)
    coded = np.full(data.n_rows, feature.gap, dtype=float)
    coded[order[present]] = codes
    return transform, feature, coded


def _appended(data: Dataset, transform: Transform, feature: Feature, values: np.ndarray) -> Dataset:
    return replace(
        data,
        variables=(*data.variables, transform.variable),
        features=(*data.features, feature),
        transforms=(*data.transforms, transform),
        values=np.vstack([data.values.T, values]).T,
    )
