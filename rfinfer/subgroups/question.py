"""Estimate the effect in each subgroup, test each modifier, and gather them into a result."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..data import Dataset
from ..errors import DataError, Doubt, LimitError, OptionError, listed, shown, spelt, warn
from ..estimates import Call
from ..estimates.answer import Answer, answer
from ..estimates.estimation import narrowed
from ..estimates.question import Question, has_levels
from ..estimates.sources import SharedColumnError, movable_names
from ..estimates.study import Study
from ..formula import Hypothesis
from ..model_hypothesis import fitted_to
from ..options import TestOptions
from ..parallel import one_blas_thread
from ..results import Subgroups, TestResult
from ..results.estimate_words import overlap
from ..session import Session
from ..views.subgroups import Modifier
from ..views.words import in_words
from .interaction import pvalue_of_interaction
from .rows import counted, with_thirds

_FAMILY_WITH_LINK = {"difference": "gaussian", "ratio": "poisson"}


def subgroups(
    session: Session, call: Call, arm: Any, by: Any, scale: Any, reference: Any
) -> Subgroups:
    study, (column,) = narrowed(call, arm, None)
    data, name = study.given, study.data.features[column].name
    if scale == "difference" and data.family_type.reads == "spells":
        raise OptionError(
            'scale="difference" needs a time, and subgroups are compared by their hazard ratios. '
            f"Leave scale out, or use {spelt(python='contrast()', r='forest_contrast()')} with "
            "by= and times=."
        )
    if reference is not None and not has_levels(study.data, column):
        raise OptionError(
            f"reference={shown(reference)} is for an arm with levels, and {name} is compared by "
            "its slope. Leave reference out."
        )
    names = _modifiers(call, data, name, by)
    question = Question.of_contrast(study.data, [column], scale, None, reference=reference)
    tested, doubts = _on_scale(call, question)
    with one_blas_thread():
        whole = answer(study, question, call.level, call.assume, call.runner)
        doubts += [*whole.warnings, *whole.shared_warnings]
        modifiers: list[Modifier] = []
        for other in names:
            try:
                modifier, warnings = _modifier(call, tested, question, name, other)
            except (DataError, LimitError, SharedColumnError) as error:
                if other == names[-1] and not modifiers:
                    raise
                doubts.append(f"{other} is left out. {error}")
            else:
                modifiers.append(modifier)
                doubts += warnings
    on_scale = data.with_family(tested.study.data.family)
    overall = _overall(session, call, on_scale, column)

    doubts += overall.warnings[len(data.doubts) :]
    for doubt in (doubts := list(dict.fromkeys(doubts))):
        warn(doubt)
    return Subgroups(
        _described(study.data, whole, np.nan),
        modifiers,
        data=data,
        overall=overall,
        tested_on=on_scale.family_type.words.scale,
        level=call.level,
        assume=call.assume,
        settings=study.scope | study.adjuster(call.assume).describe(whole.n_terms),
        doubts=[*data.doubts, *doubts],
        notes=overlap([whole.part], call.assume) + _about_gaps(data, modifiers),
    )


def _modifiers(call: Call, data: Dataset, arm: str, by: Any) -> list[str]:
    if by is None:
        names = [name for name in movable_names(data) if name != arm]
    else:
        given = by if np.iterable(by) and not isinstance(by, str) else [by]
        asked = (narrowed(call, arm, [name]) for name in given)
        names = [study.data.features[columns[1]].name for study, columns in asked]
    if not names:
        remedy = "Fit a model with more features" if by is None else "Name some, or leave by out"
        raise OptionError(f"There is no feature by which to form subgroups of {arm}. {remedy}.")
    if twice := {name for name in names if names.count(name) > 1}:
        raise OptionError(f"by= names {listed(sorted(twice))} twice. Name each feature once.")
    return names


def _on_scale(call: Call, question: Question) -> tuple[Call, list[str]]:
    """The call in a family whose link is the estimates' scale, or else a warning.

    An effect that is constant as an odds ratio is not so as a difference.
    """
    if question.is_on_link:
        return call, []
    if question.outcome is None:
        with suppress(DataError, OptionError):
            data = call.study.given.with_family(_FAMILY_WITH_LINK[question.scale])
            return replace(call, study=Study(data)), []
    return call, [
        f"The p-values are not for the {question.scale}s that are shown. With this response, "
        "interactions can be tested only on the model's own scale, and an effect that is "
        'constant on one scale varies on another. With scale="link" the two agree.'
    ]


def _modifier(
    call: Call, tested: Call, question: Question, arm: str, name: str
) -> tuple[Modifier, list[Doubt]]:
    """The rows that have this modifier are compared at the arm's usual values."""
    study, (column, modifier) = narrowed(call, arm, name)
    if not has_levels(study.data, modifier):
        study, modifier = Study(with_thirds(study.data, modifier)), len(study.data.features)
    levels = Question.of_contrast(study.data, [column, modifier], question.scale, None).by_values
    question = replace(
        question, column=column, by=(modifier,), by_values=levels, is_one_comparison=False
    )
    found, pvalue = answer(study, question, call.level, call.assume, call.runner), np.nan
    is_known = ~np.isnan(found.part.estimates["estimate"])
    if len(np.unique(found.part.points[is_known, 1])) > 1:
        own, columns = narrowed(tested, arm, name)
        pvalue = pvalue_of_interaction(
            own.adjuster(call.assume), columns, call.runner, question.is_slope
        )
    return _described(study.data, found, pvalue), [doubt.about(name) for doubt in found.warnings]


def _described(data: Dataset, found: Answer, pvalue: float) -> Modifier:
    part, quantity = found.part, found.part.quantity
    arm, *by = (data.values[:, data.features.index(feature)] for feature in quantity.features)
    counts = []
    for point in part.points:
        is_inside = by[0] == point[1] if by else np.ones(data.n_rows, dtype=bool)
        arms = (True, arm == point[0], arm == quantity.reference)
        counts.append([counted(data, is_inside & is_own) for is_own in arms])
    return Modifier(quantity, part.points, part.estimates, np.array(counts), pvalue)


def _about_gaps(data: Dataset, modifiers: Sequence[Modifier]) -> list[str]:
    shown_by = {modifier.name for modifier in modifiers}
    gaps = [
        f"{feature.name} ({count:,.0f})"
        for feature, values in zip(data.features, data.values.T, strict=True)
        if feature.name in shown_by and (count := data.copies @ feature.is_gap(values))
    ]
    text = (
        f"Rows that lack a modifier are left out of its subgroups and its test: {in_words(gaps)}."
    )
    return [text] * bool(gaps)


class _WithGaps(Session):
    """That a baseline value is missing is one more thing with which an effect may vary."""

    def observing(self, columns: Sequence[int]) -> Session:
        return self


def _overall(session: Session, call: Call, data: Dataset, column: int) -> TestResult:
    """The default test that the arm adds to any function of the rest."""
    arm = data.transforms[column].variable
    terms = [[arm], [variable for variable in data.variables if variable != arm]]
    null = fitted_to(data, Hypothesis.build(data.response, data.variables, terms))
    session = _WithGaps(data, session.forest, session.seed)
    return session.test(null, TestOptions(assume=call.assume), call.runner, companions=())
