"""Explain terms from other packages' formulas, which have no meaning here."""

import ast
from collections.abc import Collection, Mapping
from typing import Any

from ._formulaic import Token
from .scanner import Scanner

_SMOOTHS = ("s", "te", "ti", "t2", "lo", "ns", "rcs", "pspline")
_EQUIVALENTS = {
    "Hist": "Write a censored response as Surv(time, event).",
    "tt": "To test whether an effect changes with time, write proportional(a | b).",
    "frailty": "No frailty is fitted. To allow for dependent rows, write cluster(g).",
}


def refuse_foreign_terms(
    scanner: Scanner, columns: Collection[str], namespace: Mapping[str, Any]
) -> None:
    """Raise for mgcv's smooths and survival models' own terms, unless the caller defines them."""

    def calls_to(names: tuple[str, ...]) -> list[Token]:
        undefined = [name for name in names if not callable(namespace.get(name))]
        return [token for token in scanner.tokens if any(map(token.calls, undefined))]

    for name, advice in _EQUIVALENTS.items():
        for token in calls_to((name,)):
            raise scanner.error(advice, token)
    if not (smooths := calls_to(_SMOOTHS)):
        return
    meant = scanner.formula
    crossed: list[str] = []
    for token in reversed(smooths):
        features = _smoothed(scanner, token, columns)
        meant = meant[: token.start] + ":".join(features) + meant[token.end :]
        crossed = features if len(features) > 1 else crossed
    message = f"A bare name is already any function of it, so no smooth is needed. Write {meant}"
    if crossed:
        message += (
            f" for a null that allows {':'.join(crossed)}. To test that interaction, write "
            f"{' + '.join(crossed)} in its place"
        )
    raise scanner.error(f"{message}.", smooths[0])


def _smoothed(scanner: Scanner, token: Token, columns: Collection[str]) -> list[str]:
    """The spellings of the features that a smooth is a function of."""
    call = ast.parse(scanner.variable(token, columns).name, mode="eval").body
    if not isinstance(call, ast.Call):
        return [token.text]
    arguments = [*call.args, *(keyword.value for keyword in call.keywords if keyword.arg == "by")]
    sources = [ast.unparse(node) for node in arguments if not isinstance(node, ast.Constant)]
    return [scanner.argument(token, source, columns).spelling for source in sources]
