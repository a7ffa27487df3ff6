"""From a call to an `Estimate`."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..data import Dataset
from ..errors import DataError, FormulaError, LimitError, OptionError, shown, warn
from ..parallel import SERIAL, one_blas_thread
from ..results import Estimate
from .answer import Answer, answer, unanswered
from .covariance import MOST_INFLUENCES, joined_correlation
from .question import Question
from .sources import SharedColumnError, movable, movable_names
from .study import Call, Study
from .variance import MOST_CORRELATED


class _Asked(NamedTuple):
    """A feature's question, any table that it alone needs, and any reason why it cannot be put."""

    question: Question
    own_study: Study | None
    fault: str


def effect(call: Call, feature: Any, by: Any, values: Any, scale: Any, times: Any) -> Estimate:
    study, columns = narrowed(call, feature, by)
    return _single(call, study, Question.of_effect(study.data, columns, values, scale, times))


def contrast(
    call: Call,
    feature: Any,
    by: Any,
    values: Any,
    reference: Any,
    pairs: Any,
    scale: Any,
    times: Any,
) -> Estimate:
    if not isinstance(pairs, bool | np.bool_):
        raise OptionError(
            f"pairs={shown(pairs)} must be true or false. Choose levels with values=."
        )
    if feature is None:
        options = {"by": by, "values": values, "reference": reference, "pairs": pairs or None}
        for name, given in options.items():
            if given is not None:
                raise OptionError(f"{name}={shown(given)} needs a feature. Name one first.")
        return _every_contrast(call, scale, times)
    study, columns = narrowed(call, feature, by)
    question = Question.of_contrast(
        study.data, columns, scale, times, values, reference, bool(pairs)
    )
    return _single(call, study, question)


def narrowed(call: Call, feature: Any, by: Any) -> tuple[Study, list[int]]:
    """The columns that are named, in a table where each can move alone and none is missing."""
    others = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
    if len(others) > 2:
        raise OptionError(f"by={shown(by)} names {len(others)} features. Name one or two.")
    data = movable(call.study.given, [feature, *others], call.namespace)
    columns = [data.column_of(feature, "The call"), *(_column_of_by(data, o) for o in others)]
    if len(set(columns)) < len(columns):
        fault = "is the feature itself" if columns[0] in columns[1:] else "names a feature twice"
        raise OptionError(f"by={shown(by)} {fault}. Name another one, or leave by out.")
    return call.study.of(data.observing(columns)).by_setting(columns[:1]), columns


def _column_of_by(data: Dataset, name: Any) -> int:
    try:
        return data.column_of(name, "by=")
    except FormulaError:
        if not any(name in term.variable.columns for term in data.baseline_terms):
            raise
    raise FormulaError(
        f"by={shown(name)} is only in strata(), so no effect can vary with it. Add {name} to the "
        "model's features too."
    )


def _single(call: Call, study: Study, question: Question) -> Estimate:
    with one_blas_thread():
        found = answer(study, question, call.level, call.assume, call.runner)
    return _estimate(call, study, [found], False, found.correlation)


def _every_contrast(call: Call, scale: Any, times: Any) -> Estimate:
    if scale == "difference" and call.study.data.family_type.reads == "spells" and times is None:
        raise OptionError("Differences in survival for every feature need a time. Add times=.")
    with one_blas_thread():
        _ = call.study.adjuster(call.assume).unrestricted  # once, for all workers
    questions = [_asked(call, name, scale, times) for name in movable_names(call.study.data)]
    count = sum(len(asked.question.points) * asked.question.n_outcomes for asked in questions)
    is_small = count <= min(MOST_CORRELATED, MOST_INFLUENCES / call.study.data.n_rows)
    task = partial(_or_empty, call.study, call.level, call.assume, is_small)
    answers = list(call.runner.map(task, questions, "Estimating", holds_gil=True))
    return _estimate(call, call.study, answers, True, _correlation(call, answers))


def _correlation(call: Call, answers: Sequence[Answer]) -> np.ndarray | None:
    """Between all the features' estimates, unless they were too many to trace to the rows."""
    place_of = pd.Index(call.study.data.source_rows).get_indexer
    within, influences = [], []
    for found in answers:
        if found.correlation is not None and found.influence is not None:
            within.append(found.correlation)
            influences.append(found.influence._replace(rows=place_of(found.influence.rows)))
    sampling = call.study.adjuster(call.assume).samples.all.sampling
    return joined_correlation(within, influences, sampling) if within else None


def _asked(call: Call, name: str, scale: Any, times: Any) -> _Asked:
    try:
        (study, columns), fault = narrowed(call, name, None), ""
    except (DataError, SharedColumnError) as error:
        study, columns, fault = call.study, [call.study.data.column_of(name)], str(error)
    question = Question.of_contrast(study.data, columns, scale, times)
    return _Asked(question, None if study is call.study else study, fault)


def _or_empty(
    shared: Study, level: float, assume: str | None, traces_rows: bool, asked: _Asked
) -> Answer:
    study, question, fault = asked.own_study or shared, asked.question, asked.fault
    name = study.data.features[question.column].name
    if not fault:
        try:
            found = answer(study, question, level, assume, SERIAL, traces_rows)
        except (DataError, LimitError) as error:
            fault = str(error)
        else:
            return found._replace(warnings=[doubt.about(name) for doubt in found.warnings])
    return Answer(unanswered(study, question), [], [], [f"{name} is left empty. {fault}"], 0)


def _estimate(
    call: Call,
    study: Study,
    answers: Sequence[Answer],
    is_table: bool,
    correlation: np.ndarray | None,
) -> Estimate:
    lists = (own for found in answers for own in (found.warnings, found.shared_warnings))
    warnings = list(dict.fromkeys(text for own in lists for text in own))
    for doubt in warnings:
        warn(doubt)
    adjuster = study.adjuster(call.assume)
    return Estimate(
        parts=[found.part for found in answers],
        is_table=is_table,
        correlation=correlation,
        data=study.given,
        level=call.level,
        assume=call.assume,
        seed=call.seed,
        settings=study.scope | adjuster.describe(max(found.n_terms for found in answers)),
        doubts=[*study.data.doubts, *warnings],
        notes=[text for found in answers for text in found.notes],
    )
