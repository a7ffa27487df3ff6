"""Take the terms that describe a study's design out of a formula.

`offset(x)`, `strata(g)`, `fixed(g)`, `cluster(g)` and `(1 | g)` mean the same wherever they are
added, and are no features. So they are removed from the tokens before those are parsed.
"""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from ._formulaic import Token
from .scanner import Scanner
from .variables import Variable, call_arguments, placeholder

_MAY_PRECEDE = ("~", "+", "(", "|", ",")
_MAY_FOLLOW = ("", "+", "-", ")", "|", ",")


class DesignTerms(NamedTuple):
    offsets: tuple[Variable, ...] = ()
    groups: tuple[str, ...] = ()
    baselines: tuple[Variable, ...] = ()  # the arguments of strata()
    fixed: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        variables = (*self.offsets, *self.baselines)
        return [*(name for v in variables for name in v.columns), *self.fixed, *self.groups]

    @property
    def spellings(self) -> tuple[str, ...]:
        return (
            *(f"strata({variable.as_argument})" for variable in self.baselines),
            *(f"fixed({Variable.of_column(name).spelling})" for name in self.fixed),
            *(f"offset({variable.as_argument})" for variable in self.offsets),
            *(f"cluster({Variable.of_column(name).spelling})" for name in self.groups),
        )


def take_design_terms(scanner: Scanner, columns: Collection[str]) -> DesignTerms:
    """Remove the design terms from the scanner's tokens, and return what they say."""
    tokens, place = scanner.tokens, 0
    offsets: list[Variable] = []
    baselines: list[Variable] = []
    groups: list[str] = []
    fixed: list[str] = []
    while place < len(tokens):
        token, last = tokens[place], place
        if token.calls("offset"):
            offsets += scanner.arguments(token, columns, "offset(log(years))")
        elif token.calls("strata"):
            sources = call_arguments(scanner.variable(token, columns).name)
            if not sources:
                raise scanner.error("strata takes columns alone, as in strata(centre).", token)
            baselines += [scanner.argument(token, source, columns) for source in sources]
        elif token.calls("cluster"):
            (argument,) = scanner.arguments(token, columns, "cluster(school)")
            groups.append(_column_of_groups(scanner, argument, token))
        elif token.calls("fixed"):
            (argument,) = scanner.arguments(token, columns, "fixed(state)")
            fixed.append(_column_of_groups(scanner, argument, token))
        elif found := _random_effect(tokens, place):
            bar, last = found
            groups.append(_outermost_group(scanner, tokens[bar + 1 : last], tokens[bar], columns))
        else:
            place += 1
            continue
        place = _remove(scanner, place, last)
    return DesignTerms(
        _distinct(offsets), _distinct(groups), _distinct(baselines), _distinct(fixed)
    )


def _distinct(terms: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(terms))


def _random_effect(tokens: list[Token], start: int) -> tuple[int, int] | None:
    """The places of the bar and the closing bracket, if a term like (1 + x | g) starts here."""
    if not tokens[start].is_symbol("(") or (start and tokens[start - 1].kind == "call"):
        return None
    depth, bar, has_intercept = 0, None, False
    for place in range(start, len(tokens)):
        token = tokens[place]
        depth += token.is_symbol("(") - token.is_symbol(")")
        if depth == 0:
            return (bar, place) if bar and has_intercept else None
        if depth == 1 and token.is_symbol("|"):
            bar = place
        elif depth == 1 and bar is None and token.kind == "value" and token.text in ("0", "1"):
            has_intercept |= not tokens[place - 1].is_symbol("^", "**")
    return None


def _outermost_group(
    scanner: Scanner, tokens: list[Token], bar: Token, columns: Collection[str]
) -> str:
    """In school/class, the schools hold all the dependence."""
    is_nesting = all(token.is_variable for token in tokens[::2]) and all(
        token.is_symbol("/") for token in tokens[1::2]
    )
    if len(tokens) % 2 == 0 or not is_nesting:
        raise scanner.error(
            "One column of cluster labels must follow this |, as in (1 | school). "
            "To cluster by a combination of columns, add it to the data as one column.",
            bar,
        )
    return _column_of_groups(scanner, scanner.variable(tokens[0], columns), tokens[0])


def _column_of_groups(scanner: Scanner, variable: Variable, token: Token) -> str:
    if variable.code not in (None, placeholder(0)):
        message = f"{variable.name} is not a column. Add its labels to the data."
        raise scanner.error(message, token)
    return variable.columns[0]


def _remove(scanner: Scanner, first: int, last: int) -> int:
    """Delete a term with the symbol that joins it on. Returns the place of the next token."""
    tokens = scanner.tokens
    before, after = tokens[first - 1], tokens[last + 1]
    is_added = (first == 0 or before.is_symbol(*_MAY_PRECEDE)) and after.text in _MAY_FOLLOW
    if not is_added or after.is_variable:
        message = "This describes the study, and is not a feature. Add it as a term of its own."
        raise scanner.error(message, tokens[first])
    if after.is_symbol("+"):
        last += 1
    elif before.is_symbol("+", "|", ","):
        first -= 1
    del tokens[first : last + 1]
    return first
