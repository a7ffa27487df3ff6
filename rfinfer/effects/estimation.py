"""From a call to an `Estimate`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ..errors import DataError, LimitError, OptionError, shown, warn
from ..grid.support import replicated_settings
from ..options import choice, probability
from ..parallel import SERIAL, Runner, one_blas_thread
from ..results import Estimate
from ..session import Session
from .answer import Answer, answer, unanswered
from .question import Question
from .sources import SharedColumnError, movable, movable_names


@dataclass(frozen=True)
class Call:
    """What every kind of estimate is given. `namespace` holds the names that transforms use."""

    session: Session
    level: float
    assume: str | None
    runner: Runner
    namespace: Mapping[str, Any]

    def __post_init__(self) -> None:
        probability("level", self.level)
        if self.assume is not None:
            choice("assume", self.assume)


class _Asked(NamedTuple):
    """A feature's question, any table that it alone needs, and any reason why it cannot be put."""

    question: Question
    own_session: Session | None
    fault: str


def effect(call: Call, feature: Any, by: Any, values: Any, times: Any) -> Estimate:
    session, columns = _narrowed(call, feature, by)
    return _single(call, session, Question.of_effect(session.data, columns, values, times))


def contrast(
    call: Call, feature: Any, by: Any, values: Any, reference: Any, scale: Any, times: Any
) -> Estimate:
    if feature is None:
        for name, given in {"by": by, "values": values, "reference": reference}.items():
            if given is not None:
                raise OptionError(f"{name}={shown(given)} needs a feature. Name one first.")
        return _every_contrast(call, scale, times)
    session, columns = _narrowed(call, feature, by)
    question = Question.of_contrast(session.data, columns, values, reference, scale, times)
    return _single(call, session, question)


def _narrowed(call: Call, feature: Any, by: Any) -> tuple[Session, list[int]]:
    """The columns that are named, in a table where each can move alone and none is missing."""
    others = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
    if len(others) > 2:
        raise OptionError(f"by={shown(by)} names {len(others)} features. Name one or two.")
    session, data = call.session, movable(call.session.data, [feature, *others], call.namespace)
    if data is not session.data:
        session = Session(data, session.forest, session.seed)
    columns = [data.column_of(feature, "The call"), *(data.column_of(o, "by=") for o in others)]
    if len(set(columns)) < len(columns):
        fault = "is the feature itself" if columns[0] in columns[1:] else "names a feature twice"
        raise OptionError(f"by={shown(by)} {fault}. Name another one, or leave by out.")
    return _by_setting(session.observing(columns), columns[0]), columns


def _by_setting(session: Session, column: int) -> Session:
    """In a replicated experiment the settings are the independent units, as they are in a test."""
    data, found = session.data, None
    if data.clusters is None and data.strata is None:
        others = [other for other in range(len(data.features)) if other != column]
        with suppress(DataError):  # the fit will say which estimates are determined
            found = replicated_settings(data, session.ranks, [column], others)
    if found is None:
        return session
    return Session(replace(data, clusters=found[1]), session.forest, session.seed)


def _single(call: Call, session: Session, question: Question) -> Estimate:
    with one_blas_thread():
        found = answer(session, question, call.level, call.assume, call.runner)
    return _estimate(call, session, [found], False)


def _every_contrast(call: Call, scale: Any, times: Any) -> Estimate:
    if (scale, call.session.data.family) == ("difference", "cox") and times is None:
        raise OptionError("Differences in survival for every feature need a time. Add times=.")
    with one_blas_thread():
        _ = call.session.adjuster_for_estimates(call.assume).unrestricted  # once, for all workers
    questions = [_asked(call, name, scale, times) for name in movable_names(call.session.data)]
    task = partial(_or_empty, call.session, call.level, call.assume)
    answers = list(call.runner.map(task, questions, "Estimating", holds_gil=True))
    return _estimate(call, call.session, answers, True)


def _asked(call: Call, name: str, scale: Any, times: Any) -> _Asked:
    try:
        (session, columns), fault = _narrowed(call, name, None), ""
    except (DataError, SharedColumnError) as error:
        session, columns, fault = call.session, [call.session.data.column_of(name)], str(error)
    question = Question.of_contrast(session.data, columns, None, None, scale, times)
    return _Asked(question, None if session is call.session else session, fault)


def _or_empty(shared: Session, level: float, assume: str | None, asked: _Asked) -> Answer:
    session, question, fault = asked.own_session or shared, asked.question, asked.fault
    name = session.data.features[question.column].name
    if not fault:
        try:
            found = answer(session, question, level, assume, SERIAL)
        except (DataError, LimitError) as error:
            fault = str(error)
        else:
            named = [f"{name}: {text}" if text[0].isdigit() else text for text in found.warnings]
            return found._replace(warnings=named)
    return Answer(unanswered(session, question), [], [f"{name} is left empty. {fault}"], 0)


def _estimate(call: Call, session: Session, answers: Sequence[Answer], is_table: bool) -> Estimate:
    warnings = list(dict.fromkeys(text for found in answers for text in found.warnings))
    for doubt in warnings:
        warn(doubt)
    adjuster = session.adjuster_for_estimates(call.assume)
    return Estimate(
        parts=[found.part for found in answers],
        is_table=is_table,
        data=session.data,
        level=float(call.level),
        assume=call.assume,
        seed=session.seed,
        settings=adjuster.describe(max(found.n_terms for found in answers)),
        doubts=[*session.data.doubts, *warnings],
        notes=[text for found in answers for text in found.notes],
    )
