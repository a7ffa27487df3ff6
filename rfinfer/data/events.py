"""Read which rows of a `Surv` response end in an event."""

import re
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import DataError, listed, shown, spelt
from ..formula import Variable
from ..formula.responses import Survival
from ..formula.transforms import Transform
from . import text
from .feature import is_missing
from .rows import Rows
from .table import Table

_ENOUGH_EVENTS = 10
_MOST_CAUSES = 10
_NO_EVENT = re.compile(
    r"(?i)(0|n|no|none|false|(right.?)?cens\w*|alive|living|surviv\w*|running|active|ongoing"
    r"|working|(no|not|non)[\W_].*)"
)


class Events(NamedTuple):
    """`note` says how they were coded. `competing` is a warning for chances of survival."""

    y: np.ndarray
    note: str = ""
    competing: str = ""


def gaps_are_censored(event: Variable, table: Table) -> bool:
    """Whether an event such as `cause == "wear"` has no value for censored rows but a gap."""
    if event.code is None or len(event.columns) != 1 or not event.needed_columns:
        return False
    (name,) = event.columns
    gaps = is_missing(name, table[name])
    if not gaps.any():
        return False
    states = set(_states(table[name][~gaps]))
    is_coded = states == {1, 2} or 0 in states  # as Surv itself reads them
    has_a_word = any(_NO_EVENT.fullmatch(str(state).strip()) for state in states)
    return len(states) <= _MOST_CAUSES and not (is_coded or has_a_word)


def read_events(survival: Survival, rows: Rows, doubts: list[str]) -> Events:
    variable = survival.event
    if variable is None:
        return Events(np.ones(rows.count), "no row is censored")
    for name in variable.columns:
        text.refuse_units(name, rows.table[name])
    column, present = rows.evaluate(Transform(variable))
    # The coding is a fact about the column, whichever of its rows are used.
    whole = column if variable.code else Rows(rows.table, {}, [variable.name]).column(variable.name)
    states = _states(whole)
    if not (set(states) <= {0, 1} or set(states) <= {1, 2}):
        text.refuse_disguised_values(variable, states, declared=False)
        raise _unclear_events(survival, variable, whole)
    code = 2 if 2 in states else 1
    events = np.zeros(rows.count)
    events[present] = column.astype(object) == code
    count = events @ rows.copies
    if not count:
        for name in variable.columns:  # text is never equal to a number
            text.refuse_strays(Variable.of_column(name), rows.column(name).dropna())
        raise DataError(
            f"There are no events: {variable.name!r} marks all {len(events):,} rows as censored, "
            "so there is nothing to explain. Check how the events are coded."
        )
    if count < _ENOUGH_EVENTS:
        doubts.append(
            f"There are few events: {count:.0f}. With fewer than {_ENOUGH_EVENTS}, p-values and "
            "standard errors are rough, and power is low."
        )
    note = "" if isinstance(states[0], bool) else f"an event is {variable.name} = {code}"
    if len(variable.columns) != 1:
        return Events(events, note)
    (name,) = variable.columns
    source = rows.column(name)
    others = _states(source[(events == 0) & ~is_missing(name, source)])
    labels = _states(source[~is_missing(name, source)])
    doubts += text.doubts_about_labels(name, labels)
    if n_gaps := ~present @ rows.copies:
        note = f"the {n_gaps:,.0f} rows with no {name} are censored"
        if others:  # one of which may be the true code for censoring
            doubts.append(
                f"The {n_gaps:,.0f} rows with no {name!r} count as censored, since none of its "
                "values seems to mean that. If their outcome is unknown, remove them."
            )
    is_competing = len(others) + (n_gaps > 0) > 1 and len(labels) <= _MOST_CAUSES
    return Events(events, note, _about_competing_risks(name, others) if is_competing else "")


def _states(column: pd.Series) -> list[Any]:
    states = pd.Series(column.unique()).tolist()
    states = [int(x) if isinstance(x, float) and x.is_integer() else x for x in states]
    return sorted(
        states, key=lambda state: (0, state) if isinstance(state, Real) else (1, str(state))
    )


def _about_competing_risks(name: str, others: list[Any]) -> str:
    finegray = spelt(python="R's survival::finegray()", r="survival::finegray()")
    return (
        f"Rows with {listed(others)} in {name!r} count as censored. If one of those is a competing "
        "event, this is survival with that cause removed, and one minus it overstates the risk. "
        f"For the risk itself, make rows with {finegray}, and fit Surv(fgstart, fgstop, fgstatus) "
        'with weights="fgwt" and the person as groups.'
    )


def _unclear_events(survival: Survival, variable: Variable, column: pd.Series) -> DataError:
    counts, states = column.astype(object).value_counts(), _states(column)
    times = ", ".join(part.as_argument for part in survival.parts[:-1])
    examples = [f"Surv({times}, {variable.as_argument} == {shown(state)})" for state in states]
    problem = f"The event {variable.name!r} has {len(states)} states ({listed(states)})"
    if len(states) <= 2:
        remedy = f"Say which one is the event, with {' or '.join(examples)}."
    elif len(states) <= _MOST_CAUSES:
        causes = [k for k, state in enumerate(states) if not _NO_EVENT.fullmatch(str(state))]
        remedy = (
            "If they are competing risks, model one cause-specific hazard at a time, as in "
            f"{examples[max(causes, default=0)]}, which counts the other causes as censored."
        )
        if counts.iloc[-1] == 1:
            remedy += f" Only one row has {shown(counts.index[-1])}: is it a mistake, or a total?"
    else:
        remedy = "Check that the event is the last argument of Surv."
    return DataError(f"{problem}, but must be true or false, 0 or 1, or 1 or 2. {remedy}")
