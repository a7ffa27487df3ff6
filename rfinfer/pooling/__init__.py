"""One answer from those of several imputed tables."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from ..errors import OptionError, shown, warn
from ..results import Estimate, Screen, TestResult
from .estimates import pooled_estimate
from .pvalues import pooled_screen, pooled_test

Result = TypeVar("Result", Estimate, Screen, TestResult)

_POOLERS: dict[type, Callable[[list[Any]], Any]] = {
    Estimate: pooled_estimate,
    Screen: pooled_screen,
    TestResult: pooled_test,
}


def pool(results: Iterable[Result]) -> Result:
    """Pool the estimates, tests or screens of several imputed copies of one table.

    Parameters
    ----------
    results : list of Estimate, TestResult or Screen
        One for each imputation, all from the same call. The imputations must be draws that allow
        for the uncertainty of their own model, as mice's are, and that model must hold the
        response and any interaction that is asked about.

    Returns
    -------
    A result of the same class. Estimates follow Rubin's rules, and `tidy()` gains `df` and `fmi`,
    the fraction of missing information.
    """
    if not isinstance(results, Iterable) or isinstance(results, str | Mapping):
        raise OptionError(
            f"pool() needs a list of results, one for each imputation, but got {_kind(results)}."
        )
    each = list(results)
    if len(each) < 2:
        raise OptionError(
            f"pool() needs the results of 2 or more imputations, but got {len(each)}."
        )
    kinds = list(dict.fromkeys(map(_kind, each)))
    if len(kinds) == 1 and type(each[0]) not in _POOLERS:
        raise OptionError(
            f"pool() has no rule for {kinds[0]}. Pool each imputation's effect, contrast, test or "
            "screen. For subgroups, pool a contrast with by=."
        )
    if len(kinds) > 1:
        raise OptionError(
            f"pool() needs all estimates, all tests or all screens, but got {' and '.join(kinds)}. "
            "Ask each imputation's model the same question, and pool the answers."
        )
    pooled: Result = _POOLERS[type(each[0])](each)
    for doubt in pooled.warnings:
        if not any(doubt in result.warnings for result in each):
            warn(doubt)
    return pooled


def _kind(value: object) -> str:
    return shown(type(value).__name__)
