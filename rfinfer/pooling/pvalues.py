"""Pool tests and screens."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from ..errors import OptionError, kind_of
from ..results import Screen, TestResult
from ..results.laws import ChiSquare
from ..results.screen import Group, Row
from ..results.verdicts import ALPHA
from .agreement import IMPUTATIONS, as_question, check_alike, gathered
from .rules import pooled_pvalue

_ENOUGH_IMPUTATIONS = 20
_FROM_ONE = (
    "The plot, the pattern and the settings are those of the imputation with the middle p-value."
)


def pooled_test(results: Sequence[TestResult]) -> TestResult:
    check_alike([_question(result) for result in results])
    _check_method(results[0].method)
    pvalues = np.array([result.pvalue for result in results])
    law = ChiSquare(float(np.mean([leading_df(result) for result in results])))
    pvalue = pooled_pvalue(pvalues, law.df)

    pooled = copy(results[np.argsort(pvalues, kind="stable")[len(results) // 2]])
    pooled.pvalue, pooled.df, pooled.statistic = pvalue, law.df, law.critical_value(pvalue)
    pooled.effect_size = float(np.mean([result.effect_size for result in results]))
    pooled.warnings = _doubts([result.warnings for result in results], pvalue)
    pooled._data_facts = pooled._data_facts | {IMPUTATIONS: str(len(results))}
    spread = f"Their own p-values run from {pvalues.min():.2g} to {pvalues.max():.2g}."
    pooled._outcome = replace(
        pooled._outcome,
        **{name: getattr(pooled, name) for name in ("pvalue", "df", "statistic", "effect_size")},
        law=law,
        redundancy=float(np.mean([result.redundancy for result in results])),
        notes=(f"{_note(len(results))} {spread} {_FROM_ONE}", *pooled._outcome.notes),
        of_group=None,  # these p-values are not pooled
        if_smooth=None,
    )
    return pooled


def leading_df(result: TestResult) -> float:
    """How many directions carry a test's weight: the harmonic mean over its scales."""
    scales = [scale for scale in result._outcome.scales if scale.df > 0]
    if not scales:
        return max(result.df, 1.0)
    return sum(scale.weight for scale in scales) / sum(scale.weight / scale.df for scale in scales)


def pooled_screen(screens: Sequence[Screen]) -> Screen:
    """Each term is pooled, and then the terms are adjusted for their number."""
    check_alike([
        as_question(screen._facts)
        | {"the method": screen.method, "adjust": screen.adjust}
        | {"the terms": [row.term for row in screen._rows]}
        for screen in screens
    ])  # fmt: skip
    first, facts = screens[0], screens[0]._facts | {IMPUTATIONS: str(len(screens))}
    _check_method(first.method)
    rows = [_pooled_row(own) for own in zip(*(screen._rows for screen in screens), strict=True)]
    by_members = [{group.members: group.row for group in screen._groups} for screen in screens]
    groups = [
        Group(_pooled_row([own[members] for own in by_members]), members)
        for members in by_members[0]
        if all(members in own for own in by_members)
    ]
    if "Tested" in facts:
        facts["Tested"] = (
            "the pairs that were among the most promising in every imputation. The adjustment "
            "counts the others as not rejected."
        )
    additive = [screen.additive for screen in screens if screen.additive is not None]
    of_rows = {doubt for screen in screens for row in screen._rows for doubt in row.doubts}
    return Screen(
        rows,
        method=first.method,
        adjust=first.adjust,
        seed=first.seed,
        facts=facts,
        notes=[_note(len(screens)), *gathered(screen._notes for screen in screens)],
        doubts=gathered([d for d in screen.warnings if d not in of_rows] for screen in screens),
        groups=groups,
        additive=pooled_test(additive) if len(additive) == len(screens) else None,
    )


def _pooled_row(rows: Sequence[Row]) -> Row:
    """A term that any imputation could not test, or skipped, has no p-value."""
    if untested := [row for row in rows if np.isnan(row.pvalue)]:
        return untested[0]
    results = [row.result for row in rows if row.result is not None]
    if len(results) < len(rows):
        raise OptionError("A screen was saved without its tests. Run it again, and pool that.")
    test = pooled_test(results)
    doubts = _doubts([row.doubts for row in rows], test.pvalue)
    return Row(
        rows[0].features, test.statistic, test.df, test.effect_size, test.pvalue, doubts, test
    )


def _question(result: TestResult) -> dict[str, object]:
    facts = result._data_facts | result._describe_grid() | result._settings
    asked = {name: facts[name] for name in ("Assumption", "Held at") if name in facts}
    return {
        "the null": result.hypothesis.formula,
        "the method": result.method,
        **as_question(result._data_facts | asked),
        "the number of rows": None if "Held at" in asked else result.nobs,
    }


def _check_method(method: str) -> None:
    if method != "calibrated":
        raise OptionError(
            f"Tests with method={method!r} cannot be pooled, since no rule is known to hold their "
            "level. Use the default method."
        )


def _doubts(lists: Sequence[Sequence[str]], pvalue: float) -> tuple[str, ...]:
    """Less those about a rejection, if pooling has undone it."""
    return tuple(d for d in gathered(lists) if pvalue <= ALPHA or kind_of(d) != "tentative")


def _note(count: int) -> str:
    few = f" With {_ENOUGH_IMPUTATIONS} or more, a test has more power."
    return f"This pools {count} imputations." + few * (count < _ENOUGH_IMPUTATIONS)
