"""From a call to an `Estimate`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..errors import DataError, LimitError, OptionError, shown, warn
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
    return session.observing(columns), columns


def _single(call: Call, session: Session, question: Question) -> Estimate:
    with one_blas_thread():
        found = answer(session, question, call.level, call.assume, call.runner)
    return _estimate(call, session, [found], False)


def _every_contrast(call: Call, scale: Any, times: Any) -> Estimate:
    if (scale, call.session.data.family) == ("difference", "cox") and times is None:
        raise OptionError("Differences in survival for every feature need a time. Add times=.")
    with one_blas_thread():
        call.session.adjuster_for_estimates(call.assume)  # once, before any worker needs it
    questions = [_asked(call, name, scale, times) for name in movable_names(call.session.data)]
    task = partial(_or_empty, call.level, call.assume)
    answers = list(call.runner.map(task, questions, "Estimating", holds_gil=True))
    return _estimate(call, call.session, answers, True)


def _asked(call: Call, name: str, scale: Any, times: Any) -> tuple[Session, Question, str]:
    """A feature's question, and any reason why it cannot be put."""
    try:
        (session, columns), fault = _narrowed(call, name, None), ""
    except (DataError, SharedColumnError) as error:
        session, columns, fault = call.session, [call.session.data.column_of(name)], str(error)
    return session, Question.of_contrast(session.data, columns, None, None, scale, times), fault


def _or_empty(level: float, assume: str | None, asked: tuple[Session, Question, str]) -> Answer:
    session, question, fault = asked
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
