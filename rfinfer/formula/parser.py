"""A recursive-descent parser for the formula language.

formula := [variable "~"] (alone | given)
alone   := ("significance(" | "proportional(") sum ["|" sum] ")"
given   := sum ["|" sum]
sum     := product (("+" | "-") product)*
product := power ((":" | "*") power)*
power   := atom [("^" | "**") integer]
atom    := variable | "." | "(" given ")" | "partial(" sum ("," sum)* ["|" sum] ")"
           | "linear(" sum ["|" sum] ")"

Each rule gives a list of terms, and a term is the set of features of one function.
Linear features are in no term, and are collected apart.
Terms that describe the study are taken out first (see `design_terms`).
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .. import limits
from ..errors import FormulaError, warn
from ._formulaic import Token
from .design_terms import DesignTerms, take_design_terms
from .foreign import refuse_foreign_terms
from .parsed import Formula, Terms, merged
from .responses import read_survival
from .scanner import Scanner
from .variables import FOLLOW_UP, Variable

_HINTS = {
    "~": "A formula has one ~, after a single response. Wrap a computed response in I(...).",
    "|": "Use one |, followed by all the conditioning features: a + b | c + d.",
    ",": "Join features with +. Commas belong inside partial(...).",
    "=": "Separate the response from the features with ~.",
    "/": "To divide, write I(a / b).",
    "$": "Name the column alone, without its table.",
}


def parse(formula: str, columns: Sequence[str], sweepable: Sequence[str]) -> Formula:
    """Parse a fitted model's hypothesis. A `.` is those `sweepable` that it does not name."""
    parsed = _parsed(Scanner(formula), columns, sweepable)
    holds_all = frozenset(parsed.features) in parsed.terms and not parsed.is_proportional
    if len(parsed.features) > 1 and holds_all:
        raise _names_an_interaction([feature.spelling for feature in parsed.features])
    return parsed


def parse_study(
    formula: str,
    columns: Sequence[str],
    sweepable: Sequence[str],
    namespace: Mapping[str, Any] | None = None,
) -> Formula:
    """As `parse`, for a formula that comes with data."""
    scanner = Scanner(formula)
    refuse_foreign_terms(scanner, set(columns), namespace or {})
    parsed = _parsed(scanner, columns, sweepable)
    if parsed.survival is None:
        parsed.refuse_survival_terms()
    return parsed


def _names_an_interaction(names: Sequence[str]) -> FormulaError:
    highest = f", or ({' + '.join(names)})^{len(names) - 1} for only the highest order"
    return FormulaError(
        f"This null hypothesis restricts nothing: it allows any function of {', '.join(names)}. "
        "A formula states the null, not the effect in question. To test whether they interact, "
        f"write partial({', '.join(names)}){highest * (len(names) > 2)}. To test whether they "
        f"matter, write significance({' + '.join(names)})."
    )


def _parsed(scanner: Scanner, columns: Sequence[str], sweepable: Sequence[str]) -> Formula:
    design = take_design_terms(scanner, set(columns))
    sweepable = [name for name in sweepable if name not in design.columns]
    return _Parser(scanner, columns, sweepable).formula(design)


class _Parser:
    def __init__(self, scanner: Scanner, columns: Sequence[str], sweepable: Sequence[str]):
        self.scanner = scanner
        self.known = set(columns)
        self.variables = {
            t: scanner.variable(t, self.known) for t in scanner.tokens if t.is_variable
        }
        named = {name for v in self.variables.values() for name in (v.name, *v.columns)}
        self.dot = [Variable.of_column(name) for name in sweepable if name not in named]
        self.mentioned: list[Variable] = []
        self.linear: list[tuple[Variable, Token]] = []
        self.removed: set[Variable] = set()
        self.doubts: list[str] = []

    def formula(self, design: DesignTerms) -> Formula:
        scanner, response, first = self.scanner, None, self.scanner.next
        counts: list[Variable] = []
        survival = None
        if scanner.next.kind != "end" and scanner.tokens[1][:2] == ("symbol", "~"):
            response = (
                self.variables[scanner.advance()] if first.calls("Surv") else self._variable()
            )
            if first.calls("cbind"):
                counts = scanner.arguments(first, self.known, "cbind(successes, failures)")
                response = replace(response, name=f"cbind({counts[0].name}, {counts[1].name})")
            elif first.calls("Surv"):
                survival = read_survival(scanner, first, self.known)
                response = replace(response, name=survival.name)
        scanner.accept("~")
        tested: frozenset[Variable] = frozenset()
        if scanner.next[:2] == ("call", "significance"):
            tested, given = self._alone()
            terms = [given]
        elif scanner.next[:2] == ("call", "proportional"):
            tested, given = self._alone()
            terms = [tested | given, given | {FOLLOW_UP}]
        else:
            terms = self._given()
        if scanner.next.kind != "end":
            raise self._unexpected()
        linear = self._checked_lines([tested, *terms])
        used = tested.union(linear, *terms) - {FOLLOW_UP}
        if not used:
            raise FormulaError("The formula leaves no features. Name at least one after the ~.")
        limits.check(len(used), limits.FEATURES, "features", "Name fewer columns.")
        return Formula(
            response=response,
            features=tuple(v for v in dict.fromkeys(self.mentioned) if v in used),
            terms=terms,
            linear=tuple(v for v in dict.fromkeys(self.mentioned) if v in linear),
            swept=used.intersection(self.dot),
            removed=frozenset(self.removed - used),
            counts=tuple(counts),
            survival=survival,
            design=design,
            doubts=tuple(self.doubts),
        )

    def _alone(self) -> tuple[frozenset[Variable], frozenset[Variable]]:
        """The tested and the conditioning features of a call that is the whole hypothesis."""
        call = self.scanner.next
        tested, given = self._tested_and_given()
        if self.scanner.next.kind != "end":
            message = f"{call.text}(...) stands alone. Move this inside it, after a |."
            raise self.scanner.error(message)
        return merged(tested), given

    def _tested_and_given(self) -> tuple[Terms, frozenset[Variable]]:
        scanner = self.scanner
        call = scanner.advance()
        scanner.advance()
        with self._no_lines():
            tested = self._sum()
        given = merged(self._sum() if scanner.accept("|") else [])
        self._close()
        if not tested:
            raise scanner.error("No feature is left to test. Name one before the |.", call)
        self._refuse_overlap(merged(tested), given, call)
        return tested, given

    def _linear(self) -> Terms:
        call = self.scanner.next
        lines, given = self._tested_and_given()
        if any(len(term) > 1 for term in lines):
            message = "linear takes single features. For a product, write linear(I(a * b))."
            raise self.scanner.error(message, call)
        self.linear += [(variable, call) for term in lines for variable in term]
        return [given]

    @contextmanager
    def _no_lines(self) -> Iterator[None]:
        count = len(self.linear)
        yield
        self._refuse_lines_since(count)

    def _refuse_lines_since(self, count: int) -> None:
        for _, call in self.linear[count:]:
            raise self.scanner.error(
                "linear(...) is a straight line that is added to the rest, so it cannot be "
                "crossed, grouped, removed or tested by another call. Write it as a term of its "
                "own, as in y ~ linear(a) + (b + c). For a product, add linear(I(a * b)).",
                call,
            )

    def _checked_lines(self, terms: Terms) -> set[Variable]:
        for variable, call in self.linear:
            for term in terms:
                plain = {other.name for other in term if other.code is None}
                if variable in term or (variable.columns and plain.issuperset(variable.columns)):
                    raise self.scanner.error(
                        f"{variable.name!r} is linear here, but another term already allows any "
                        "function of it, or tests it. Keep it in one place.",
                        call,
                    )
        return {variable for variable, _ in self.linear}

    def _given(self) -> Terms:
        return self._conditioned(self._sum())

    def _conditioned(self, terms: Terms) -> Terms:
        bar = self.scanner.next
        if not self.scanner.accept("|"):
            return terms
        given = merged(self._sum())
        self._refuse_overlap(merged(terms), given, bar)
        return [term | given for term in terms]

    def _sum(self) -> Terms:
        terms = self._product(group=True)
        while self.scanner.sees("+", "-"):
            operator = self.scanner.advance()
            if operator.text == "+":
                terms = self._distinct(terms + self._product(group=True))
            else:
                with self._no_lines():
                    unwanted = self._product(group=False)
                terms = self._without(terms, unwanted, operator)
        return terms

    def _without(self, terms: Terms, unwanted: Terms, minus: Token) -> Terms:
        for term in unwanted:
            self.removed |= term if len(term) == 1 else set()
            terms = [other for other in terms if other != term]
            if any(term < other for other in terms):
                message = "A wider term still contains what this removes. Remove that term too."
                raise self.scanner.error(message, minus)
        return terms

    def _product(self, group: bool) -> Terms:
        n_lines = len(self.linear)
        terms, in_parentheses = self._power()
        if not self.scanner.sees(":", "*"):
            return [merged(terms)] if in_parentheses and group and terms else terms
        while self.scanner.sees(":", "*"):
            operator = self.scanner.advance()
            right, right_in_parentheses = self._power()
            self._refuse_lines_since(n_lines)
            if (in_parentheses and len(terms) > 1) or (right_in_parentheses and len(right) > 1):
                raise self.scanner.error(
                    "Crossing a group is ambiguous, since parentheses make one component here. "
                    "For f(a, c) + g(b, c) write a:c + b:c. For f(a, b, c) write (a + b + c).",
                    operator,
                )
            self._check_count(len(terms) * len(right))
            crossed = [one | other for one in terms for other in right]
            terms = self._distinct(crossed if operator.text == ":" else terms + right + crossed)
            in_parentheses = False
        return terms

    def _power(self) -> tuple[Terms, bool]:
        scanner = self.scanner
        in_parentheses, n_lines = scanner.sees("("), len(self.linear)
        terms = self._atom()
        if not scanner.accept("^", "**"):
            return terms, in_parentheses
        self._refuse_lines_since(n_lines)
        text = scanner.next.text
        if not (text.isascii() and text.isdigit() and len(text) < 4 and int(text) > 0):
            raise scanner.error("Expected the highest order of interaction, as in (a + b + c)^2.")
        if len(terms) == 1:
            raise scanner.error("^ crosses several features. For a power, write I(a**2).")
        orders = range(1, min(int(scanner.advance().text), len(terms)) + 1)
        self._check_count(sum(math.comb(len(terms), order) for order in orders))
        subsets = (subset for order in orders for subset in itertools.combinations(terms, order))
        return self._distinct([merged(subset) for subset in subsets]), False

    def _atom(self) -> Terms:
        scanner = self.scanner
        if scanner.accept("."):
            limits.check(len(self.dot), limits.FEATURES, "features", "Select fewer columns.")
            self.mentioned += self.dot
            return [frozenset([variable]) for variable in self.dot]
        if scanner.accept("("):
            with self._no_lines():
                return self._parenthesised()
        if scanner.next[:2] == ("call", "partial"):
            return self._partial()
        if scanner.next[:2] == ("call", "linear"):
            return self._linear()
        if scanner.next.kind == "call":
            call = scanner.next.text
            raise scanner.error(f"{call}(...) stands alone after the ~, as in {call}(a | b).")
        self.mentioned.append(self._variable())
        return [frozenset(self.mentioned[-1:])]

    def _parenthesised(self) -> Terms:
        scanner, start = self.scanner, self.scanner.next.start
        inside, bar = self._sum(), scanner.next
        terms = self._conditioned(inside)
        given = merged(terms) - merged(inside)
        self._close()
        if len(given) == 1:
            left, (group,) = scanner.formula[start : bar.start].strip(), given
            right = group.spelling
            self.doubts.append(
                f"({left} | {right}) is read as one function of both sides, and rows are not "
                f"clustered. For a random effect as in lme4, write (1 + {left} | {right}), which "
                f"clusters by {group.name}. For the function, write ({left} + {right})."
            )
            warn(self.doubts[-1])
        return terms

    def _partial(self) -> Terms:
        scanner = self.scanner
        call = scanner.advance()
        scanner.advance()
        with self._no_lines():
            arguments = [merged(self._sum())]
            while scanner.accept(","):
                arguments.append(merged(self._sum()))
        if len(arguments) < 2 or not all(arguments):
            message = "partial needs two or more arguments, with commas: partial(a, b | c)."
            raise scanner.error(message, call)
        terms = self._conditioned(arguments)
        self._close()
        return terms

    def _variable(self) -> Variable:
        scanner, token = self.scanner, self.scanner.next
        if token.calls("Surv"):
            raise scanner.error("Surv(...) is a response. Put it alone before the ~.")
        if token in self.variables:
            return self.variables[scanner.advance()]
        if token.kind == "value":
            raise scanner.error(
                f"{token.text} is not a column name. A constant is always included, so no "
                "intercept term is needed. Write an unusual name in backticks."
            )
        raise scanner.error("Expected a column name here. Add one, or remove the spare operator.")

    def _close(self) -> None:
        if not self.scanner.accept(")"):
            raise self._unexpected()

    def _unexpected(self) -> FormulaError:
        token = self.scanner.next
        fallback = "Join features with +, and write a name with spaces or symbols in backticks."
        return self.scanner.error(f"Unexpected {token.text!r}. {_HINTS.get(token.text, fallback)}")

    def _refuse_overlap(
        self, tested: frozenset[Variable], given: frozenset[Variable], token: Token
    ) -> None:
        if both := sorted(variable.name for variable in tested & given):
            message = f"{both[0]!r} is both tested and conditioned on. Keep it on one side of |."
            raise self.scanner.error(message, token)

    def _distinct(self, terms: Terms) -> Terms:
        terms = list(dict.fromkeys(terms))
        self._check_count(len(terms))
        return terms

    @staticmethod
    def _check_count(n_terms: int) -> None:
        limits.check(n_terms, limits.COMPONENTS, "terms", "Cross fewer features, or group them.")
