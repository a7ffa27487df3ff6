"""Check a formula's size and brackets, then hand out its tokens."""

from collections.abc import Collection

from .. import limits
from ..errors import FormulaError, shown, spelt
from ._formulaic import HYPOTHESIS_CALLS, Token, error_at, tokenize
from .variables import BARE_NAME, Variable, call_arguments

_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Scanner:
    """A cursor over the tokens of a formula."""

    def __init__(self, formula: object):
        if not isinstance(formula, str):
            example = spelt(python='a string such as "y ~ a + b"', r="like y ~ a + b")
            raise FormulaError(f"The formula must be {example}, not {shown(formula)}.")
        remedy = "Use . to stand for many columns."
        limits.check(len(formula), limits.FORMULA_CHARACTERS, "formula characters", remedy)
        _check_brackets(formula)
        self.formula = formula
        self.tokens = [*tokenize(formula), Token("end", "", len(formula), len(formula) + 1)]
        for index, token in enumerate(self.tokens[:-1]):
            if token.text in HYPOTHESIS_CALLS and self.tokens[index + 1][:2] == ("symbol", "("):
                self.tokens[index] = token._replace(kind="call")
        self.position = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def advance(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def sees(self, *symbols: str) -> bool:
        return self.next.is_symbol(*symbols)

    def accept(self, *symbols: str) -> bool:
        seen = self.sees(*symbols)
        self.position += seen
        return seen

    def variable(self, token: Token, columns: Collection[str]) -> Variable:
        if token.kind == "name":
            return Variable.of_column(token.text)
        try:
            return Variable.of_code(token.text, columns)
        except SyntaxError as error:
            message = f"This transform cannot be read: {error.msg}. (Odd names need backticks.)"
            raise self.error(message, token) from None

    def arguments(self, token: Token, columns: Collection[str], example: str) -> list[Variable]:
        """The arguments of a call, which must be as many as in the `example`."""
        sources = call_arguments(self.variable(token, columns).name)
        if len(sources) != example.count(",") + 1:
            raise self.error(f"These are not the arguments expected. Follow {example}.", token)
        return [self.argument(token, source, columns) for source in sources]

    def argument(self, call: Token, source: str, columns: Collection[str]) -> Variable:
        kind = "name" if BARE_NAME.fullmatch(source) else "code"
        return self.variable(call._replace(kind=kind, text=source), columns)

    def error(self, message: str, token: Token | None = None) -> FormulaError:
        token = token or self.next
        return error_at(self.formula, token.start, token.end, message)


def _check_brackets(formula: str) -> None:
    opened: list[int] = []
    quote_start, escaped = None, False
    for place, character in enumerate(formula):
        if quote_start is not None:
            if character == formula[quote_start] and not escaped:
                quote_start = None
            escaped = character == "\\" and not escaped and formula[quote_start or 0] != "`"
        elif character in "`'\"":
            quote_start = place
        elif character in _CLOSERS:
            opened.append(place)
            remedy = "Remove the extra parentheses."
            limits.check(len(opened), limits.FORMULA_DEPTH, "levels of nested brackets", remedy)
        elif character in ")]}" and not (opened and _CLOSERS[formula[opened.pop()]] == character):
            message = f"This {character} closes nothing. Remove it, or add its opening bracket."
            raise error_at(formula, place, place + 1, message)
    for place in opened[-1:] if quote_start is None else [quote_start]:
        closer = _CLOSERS.get(formula[place], formula[place])
        message = f"This {formula[place]} is never closed. Add the missing {closer}."
        raise error_at(formula, place, place + 1, message)
