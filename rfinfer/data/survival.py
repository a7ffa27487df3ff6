"""Read the times and strata of a `Surv` response."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, OptionError, shown
from ..formula import Variable
from ..formula.responses import Survival
from ..formula.transforms import Transform
from . import anomalies, text
from .dataset import Dataset
from .feature import Feature
from .rows import Rows

_SECONDS_A_DAY = 86_400
_IN_DAYS = "times in days"  # saved files know their unit only by this note
_ROUNDING = 1e-7  # as a share of the typical follow-up. It spans single precision.


def read_spells(survival: Survival, rows: Rows, doubts: list[str]) -> tuple[np.ndarray, str]:
    """Each row's start and stop, and a note of their unit if they were durations."""
    stop, kind = _read_times(survival.stop, rows)
    doubts += anomalies.doubts_about_codes(survival.stop.name, stop, rows.copies)
    start = np.full(len(stop), -np.inf)
    if survival.start is not None:
        start, start_kind = _read_times(survival.start, rows)
        if start_kind != kind:
            raise DataError(f"{survival.name} mixes a {start_kind} with a {kind}. Use one kind.")
        if (bad := stop <= start).any():
            raise DataError(
                f"In {survival.name}, the stop is not after the start in {bad.sum()} rows, such "
                f"as {start[bad][0]:g} to {stop[bad][0]:g}. Correct or remove those rows, and "
                "check that the arguments are in the order start, stop, event."
            )
    return _merged(np.column_stack([start, stop])), _IN_DAYS * (kind == "duration")


def follow_up_times(data: Dataset, times: Any) -> list[float]:
    """The times that a call asks about, as numbers in the response's unit."""
    is_many = pd.api.types.is_list_like(times) and not isinstance(times, Mapping)
    values = list(times) if is_many else [times]
    if values and all(isinstance(value, timedelta | np.timedelta64) for value in values):
        if _IN_DAYS not in data.response_note:
            raise OptionError(
                f"times={shown(times)} is a duration, but {data.response.name} holds plain "
                "numbers, whose unit is not known. Give numbers in that unit."
            )
        values = [pd.Series([value]).dt.total_seconds()[0] / _SECONDS_A_DAY for value in values]
    if not values or not all(map(_is_a_time, values)):
        raise OptionError(
            "times must be one or more finite numbers, none negative, in the units of the "
            f"response, or else durations. It is {shown(times)}."
        )
    return [float(value) for value in values]


def _is_a_time(value: Any) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)
    return is_number and 0 <= value < np.inf


def _merged(spells: np.ndarray) -> np.ndarray:
    """Times that differ only by rounding are tied, or it would decide who is at risk."""
    is_finite = np.isfinite(spells)
    times, places = np.unique(spells[is_finite], return_inverse=True)
    typical = np.median(spells[:, 1]) - max(spells[:, 0].min(), 0) or times[-1]
    is_new = np.diff(times, prepend=-np.inf) > _ROUNDING * typical
    merged = spells.copy()
    merged[is_finite] = times[is_new][is_new.cumsum() - 1][places]
    is_emptied = merged[:, 0] == merged[:, 1]  # users add an instant to a spell of no length
    merged[is_emptied, 1] = spells[is_emptied, 1]
    return merged


def baseline_keys(terms: Sequence[Transform], rows: Rows) -> list[tuple[Any, ...]]:
    """Each row's values of the arguments of strata()."""
    return list(zip(*(rows.evaluate(term)[0].tolist() for term in terms), strict=True))


def read_baselines(
    terms: Sequence[Transform], rows: Rows, order: np.ndarray, events: np.ndarray, doubts: list[str]
) -> tuple[np.ndarray, tuple[tuple[Any, ...], ...]]:
    """The codes of the strata, for the rows in that `order`, and the values that each has."""
    codes, labels = pd.factorize(pd.Series(baseline_keys(terms, rows)).iloc[order])
    names = [term.variable.name for term in terms]
    sizes = np.bincount(codes, rows.copies[order])
    for name, values in zip(names, zip(*labels, strict=True), strict=True):
        places, distinct = pd.factorize(pd.Series(values))
        doubts += text.doubts_about_labels(name, distinct.tolist(), np.bincount(places, sizes))
    is_alone = sizes[codes] == 1
    if is_alone @ events[order] > events.sum() / 2:
        raise DataError(
            f"strata({', '.join(names)}) makes {len(labels):,} strata, and most events are alone "
            "in theirs, with no row to be compared with. Merge the strata, or make it a feature."
        )
    return codes, tuple(labels)


def _read_times(variable: Variable, rows: Rows) -> tuple[np.ndarray, str]:
    for name in variable.columns:
        text.refuse_units(name, rows.table[name])
    column = rows.evaluate(Transform(variable))[0]
    feature = Feature.learn(variable, column)
    if feature.kind not in ("number", "duration"):
        remedy = "Write Surv(time, event), with the time as a number."
        if feature.kind == "datetime":
            remedy = "Subtract the date on which follow-up began."
        raise DataError(
            f"Surv needs times of follow-up, but {variable.name!r} holds values such as "
            f"{text.odd_one(column)}. {remedy}"
        )
    times = feature.encode(column) / (_SECONDS_A_DAY if feature.kind == "duration" else 1)
    if (bad := times < 0).any():
        raise DataError(
            f"The time {variable.name!r} is negative in {bad.sum()} rows, such as "
            f"{times[bad][0]:g}. Correct those rows, or mark them as missing."
        )
    return times, feature.kind
