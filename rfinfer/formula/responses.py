"""Read the arguments of a `Surv` response, as R's survival package does."""

import ast
from collections.abc import Collection
from typing import NamedTuple

from ._formulaic import Token
from .scanner import Scanner
from .variables import Variable

_PLACES = ("time", "time2", "event")
_SYNONYMS = {"start": "time", "stop": "time2", "status": "event"}
_USAGE = "Write Surv(time, event), or Surv(start, stop, event)."


class Survival(NamedTuple):
    """With no `start`, rows are at risk from the outset. With no `event`, all are events."""

    start: Variable | None
    stop: Variable
    event: Variable | None

    @property
    def parts(self) -> list[Variable]:
        return [part for part in self if part is not None]

    @property
    def name(self) -> str:
        return f"Surv({', '.join(part.name for part in self.parts)})"


def read_survival(scanner: Scanner, token: Token, columns: Collection[str]) -> Survival:
    call = ast.parse(scanner.variable(token, columns).name, mode="eval").body
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
        raise scanner.error(f"Surv(...) cannot be computed with. {_USAGE}", token)
    given = {}
    for keyword in call.keywords:
        name, source = _SYNONYMS.get(keyword.arg or "", keyword.arg), ast.unparse(keyword.value)
        if name == "type" and source not in ("'right'", "'counting'"):
            message = f"Only right-censored times are supported, not type={source}. {_USAGE}"
            raise scanner.error(message, token)
        if name not in (*_PLACES, "type") or name in given:
            raise scanner.error(f"Surv cannot take {keyword.arg}= here. {_USAGE}", token)
        given[name] = source
    free = [place for place in _PLACES if place not in given]
    given |= zip(free, map(ast.unparse, call.args), strict=False)
    if len(call.args) > len(free) or "time" not in given:
        raise scanner.error(f"These are not the arguments expected. {_USAGE}", token)
    parts = [scanner.argument(token, given[place], columns) for place in _PLACES if place in given]
    if len(parts) == 3:
        return Survival(*parts)
    return Survival(None, parts[0], parts[1] if len(parts) == 2 else None)
