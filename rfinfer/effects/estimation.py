"""From a question to an `Estimate`."""

from functools import partial
from typing import Any

import numpy as np

from ..errors import DataError, OptionError, listed, warn
from ..families import inverse_link
from ..options import probability
from ..parallel import Runner, one_blas_thread
from ..results import Estimate
from ..session import Session
from . import targets, uncertainty
from .question import Question, has_rows_nearby, is_discrete
from .working_model import fit_for

_SECONDS_PER_DAY = 86_400


def effect(
    session: Session, feature: Any, by: Any, values: Any, level: Any, runner: Runner
) -> Estimate:
    session, columns = _narrowed(session, feature, by)
    return _estimate(
        session, "effect", Question.of_effect(session.data, *columns, values), level, runner
    )


def contrast(
    session: Session, feature: Any, by: Any, values: Any, reference: Any, level: Any, runner: Runner
) -> Estimate:
    session, columns = _narrowed(session, feature, by)
    question = Question.of_contrast(session.data, *columns, values, reference)
    return _estimate(session, "contrast", question, level, runner)


def _narrowed(session: Session, feature: Any, by: Any) -> tuple[Session, tuple[int, int | None]]:
    """The columns that are named, and the rows that have them."""
    data = session.data
    column = data.column_of(feature, "The call")
    other = None if by is None else data.column_of(by, "by=")
    if other == column:
        raise OptionError(f"by={by!r} is the feature itself. Name another one, or leave by out.")
    return session.observing([column] if other is None else [column, other]), (column, other)


def _estimate(
    session: Session, kind: str, question: Question, level: Any, runner: Runner
) -> Estimate:
    from scipy.special import stdtr

    level, data, is_contrast = probability("level", level), session.data, kind == "contrast"
    with one_blas_thread():
        model = session.adjuster_for_estimates(session.forest.assume)
        fit = fit_for(model, question, is_contrast)
        targets_of = partial(
            targets.differences if is_contrast else partial(targets.means, data.family),
            model.samples,
            question=question,
        )
        found = uncertainty.estimates(model, fit, targets_of, runner)
        is_known, doubts = _known(
            session,
            question,
            found.is_determined
            & ~_is_vacuous(session, question, model.samples.scale * found.errors),
        )

        scale = model.samples.scale
        if question.values is None and data.features[question.column].kind != "number":
            scale *= _SECONDS_PER_DAY
        values = scale * found.values + (0 if is_contrast else model.samples.centre)
        errors, family = scale * found.errors, "gaussian" if is_contrast else data.family
        columns = {"estimate": values, "se": errors}
        columns["lower"], columns["upper"] = _interval(values, errors, found.df, level, family)
        if is_contrast:
            columns["pvalue"] = 2 * stdtr(found.df, -np.abs(values) / np.maximum(errors, 1e-300))
        else:
            wider = uncertainty.simultaneous_level(
                found.correlation[np.ix_(is_known, is_known)], level
            )
            columns["band_lower"], columns["band_upper"] = _interval(
                values, errors, found.df, wider, family
            )

    if question.asked or all(is_discrete(data, column) for column in question.columns):
        warnings, notes = doubts, []
    else:  # a default curve simply stops where its rows do
        warnings, notes = [], doubts
    warnings = [*warnings, *model.doubts_about_order(question.column)]
    for doubt in warnings:
        warn(doubt)
    return Estimate(
        kind=kind,
        data=data,
        columns=question.columns,
        discrete=[is_discrete(data, column) for column in question.columns],
        shown_rows=session.ranks.some_rows(Estimate.ROWS_KEPT_FOR_PLOTS),
        points=question.points,
        reference=question.reference,
        estimates={name: np.where(is_known, column, np.nan) for name, column in columns.items()},
        level=level,
        seed=session.seed,
        settings=model.describe(len(fit.terms)),
        doubts=[*data.doubts, *warnings],
        notes=notes,
    )


def _is_vacuous(session: Session, question: Question, errors: np.ndarray) -> np.ndarray:
    """Whether an error exceeds the response's range, so that the estimate says nothing."""
    data = session.data
    span = np.ptp(data.values[:, question.column]) if question.values is None else 1
    return (errors * span > np.ptp(data.y)) & (data.family == "gaussian")


def _known(
    session: Session, question: Question, is_determined: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """Which estimates the data support, and what to say of the others."""
    data, points = session.data, question.points
    is_known = is_determined & has_rows_nearby(data, question.columns, points)
    if question.reference is not None:
        at_reference = np.column_stack([np.full(len(points), question.reference), points[:, 1:]])
        is_known &= has_rows_nearby(data, question.columns, at_reference)
    names = listed(data.features[column].name for column in question.columns)
    if not is_known.any():
        raise DataError(
            f"The data cannot answer this: no rows lie near these values of {names}, or the "
            "other features determine them. Choose values within the data, or leave out "
            "the features that overlap."
        )
    if is_known.all():
        return is_known, []
    named = [
        [f"{data.features[column].name} = {text}" for text in data.features[column].format(codes)]
        for column, codes in zip(question.columns, points[~is_known].T, strict=True)
        if not np.isnan(codes).any()
    ]
    return is_known, [
        f"{np.count_nonzero(~is_known)} of {len(points)} estimates are left empty, since no "
        "rows lie near them or the other features determine those that do: "
        f"{listed(map(', '.join, zip(*named, strict=True)), 3)}."
    ]


def _interval(
    values: np.ndarray, errors: np.ndarray, df: np.ndarray, level: float, family: str
) -> np.ndarray:
    """Student's interval on the family's link scale, which keeps it inside the range."""
    from scipy.special import logit, stdtrit

    margins = np.outer([-1, 1], stdtrit(df, (1 + level) / 2) * errors)
    if family == "gaussian":
        return values + margins
    links = logit(values) if family == "binomial" else np.log(values)
    return inverse_link(family, links + margins / inverse_link(family, links)[1])[0]
