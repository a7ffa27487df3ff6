"""Read the times, events and strata of a `Surv` response."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, listed, shown
from ..formula import Variable
from ..formula.responses import Survival
from ..formula.transforms import Transform
from . import anomalies, text
from .feature import Feature
from .rows import Rows

_SECONDS_A_DAY = 86_400
_ENOUGH_EVENTS = 10
_MOST_CAUSES = 10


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
    return np.column_stack([start, stop]), "times in days" * (kind == "duration")


def read_events(survival: Survival, rows: Rows, doubts: list[str]) -> tuple[np.ndarray, str]:
    """Whether each row ends in an event, and a note of how they were coded."""
    variable = survival.event
    if variable is None:
        return np.ones(rows.count), "no row is censored"
    for name in variable.columns:
        text.refuse_units(name, rows.table[name])
    column = rows.evaluate(Transform(variable))[0]
    # The coding is a fact about the column, whichever of its rows are used.
    whole = (
        column if variable.code else Rows(rows.table, {}, variable.columns).column(variable.name)
    )
    states = pd.Series(whole.unique()).tolist()
    if not (set(states) <= {0, 1} or set(states) <= {1, 2}):
        text.refuse_disguised_values(variable, states, declared=False)
        raise _unclear_events(survival, variable, whole)
    code = 2 if 2 in states else 1
    events = (column.astype(object) == code).to_numpy(dtype=float)
    count = events @ rows.copies
    if not count:
        for name in variable.columns:  # text is never equal to a number
            text.refuse_strays(Variable.of_column(name), rows.column(name))
        raise DataError(
            f"There are no events: {variable.name!r} marks all {len(events):,} rows as censored, "
            "so there is nothing to explain. Check how the events are coded."
        )
    if count < _ENOUGH_EVENTS:
        doubts.append(
            f"There are few events: {count:.0f}. With fewer than {_ENOUGH_EVENTS}, p-values and "
            "standard errors are rough, and power is low."
        )
    is_logical = isinstance(states[0], bool)
    return events, "" if is_logical else f"an event is {variable.name} = {code}"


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


def _unclear_events(survival: Survival, variable: Variable, column: pd.Series) -> DataError:
    counts = column.astype(object).value_counts()
    states = sorted(counts.index, key=lambda state: (isinstance(state, str), state))
    times = ", ".join(part.as_argument for part in survival.parts[:-1])
    example = f"Surv({times}, {variable.as_argument} == {shown(states[-1])})"
    problem = f"The event {variable.name!r} has {len(states)} states ({listed(states)})"
    if len(states) <= 2:
        remedy = f"Say which one is the event, as in {example}."
    elif len(states) <= _MOST_CAUSES:
        remedy = (
            "If they are competing risks, model one cause-specific hazard at a time, as in "
            f"{example}, which counts the other causes as censored."
        )
        if counts.iloc[-1] == 1:
            remedy += f" Only one row has {shown(counts.index[-1])}: is it a mistake, or a total?"
    else:
        remedy = "Check that the event is the last argument of Surv."
    return DataError(f"{problem}, but must be true or false, 0 or 1, or 1 or 2. {remedy}")
