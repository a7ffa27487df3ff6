"""Every use of formulaic's internals: its tokenizer and its transforms."""

import ast
import re
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import FormulaError

HYPOTHESIS_CALLS = ("partial", "significance", "linear", "proportional")
STRING_OR_BACKTICKS = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|`([^`]*)`""")
_PATSY_TWINS = {"Center": "center", "Standardize": "standardize"}
_OPERATOR = re.compile(r"\*\*|\S")


class Token(NamedTuple):
    """`kind` is name, code, value, call, symbol or end. It spans text[start:end]."""

    kind: str
    text: str
    start: int
    end: int

    @property
    def is_variable(self) -> bool:
        return self.kind in ("name", "code")

    def is_symbol(self, *symbols: str) -> bool:
        return self.kind == "symbol" and self.text in symbols

    def calls(self, function: str) -> bool:
        return self.kind == "code" and self.text.startswith(f"{function}(")


def error_at(formula: str, start: int, end: int, message: str) -> FormulaError:
    """An error that marks formula[start:end]."""
    first = max(0, start - 60)
    excerpt = re.sub(r"\s", " ", formula[first : start + 80])
    marker = " " * (start - first) + "^" * min(max(end - start, 1), 80)
    return FormulaError(f"{message}\n    {excerpt}\n    {marker}")


def tokenize(formula: str, start: int = 0, end: int | None = None) -> list[Token]:
    """Split formula[start:end], looking inside calls such as `partial(...)`."""
    from formulaic.errors import FormulaicError
    from formulaic.parser.algos.tokenize import tokenize as formulaic_tokenize

    end = len(formula) if end is None else end
    # formulaic misreads quotes and brackets inside quotes, so it sees their contents masked.
    masked = STRING_OR_BACKTICKS.sub(lambda m: m[0][0].ljust(len(m[0]) - 1, "x") + m[0][0], formula)
    try:
        found = list(formulaic_tokenize(masked[start:end]))
    except FormulaicError:
        message = "A quote or bracket here is misplaced. Write odd column names in backticks."
        raise error_at(formula, start, end, message) from None

    tokens: list[Token] = []
    for raw in found:
        text, kind = raw.token, raw.kind.value if raw.kind else "value"
        first = start + (raw.source_start or 0)
        last = start + (raw.source_end or 0) + 1
        called = text.partition("(")[0]
        if formula[first] == "`":
            tokens.append(Token("name", formula[first + 1 : last], first, last + 1))
        elif kind == "python" and called in HYPOTHESIS_CALLS and formula[first] != "{":
            opening = first + len(called)
            tokens.append(Token("call", called, first, opening))
            tokens += tokenize(formula, opening, last)
        elif kind in ("operator", "context") and formula[first] != "%":
            # formulaic joins neighbouring operators, even across spaces.
            tokens += [
                Token("symbol", match.group(), match.start(), match.end())
                for match in _OPERATOR.finditer(formula, first, last)
            ]
        elif text == ".":
            tokens.append(Token("symbol", text, first, last))
        else:
            ours = {"name": "name", "python": "code"}.get(kind, "value")
            first += formula[first] == "{"
            tokens.append(Token(ours, formula[first : first + len(text)], first, last))
    return tokens


def transforms() -> Mapping[str, Any]:
    """The functions that formulas may call without importing them."""
    from formulaic.transforms import TRANSFORMS

    # formulaic 1.2's exp10 is the tenth power.
    return {**TRANSFORMS, "sqrt": np.sqrt, "exp10": lambda x: np.power(10.0, x)}


def evaluate(code: str, names: Mapping[str, Any], state: dict[str, Any]) -> Any:
    """Evaluate Python code. Transforms such as `center` keep what they learn in `state`.

    formulaic's own evaluator hides names from lambdas, and loses the state of a repeated call.
    """
    tree, scope = ast.parse(code, mode="eval"), dict(names)
    calls = [(node, ast.unparse(node)) for node in ast.walk(tree) if isinstance(node, ast.Call)]
    for number, (call, source) in enumerate(calls):
        if function := _stateful(_named(call.func, names)):
            name = f"_stateful_{number}_"
            scope[name] = partial(function, _state=state.setdefault(source, {}))
            call.func = ast.Name(name, ast.Load())
    value = eval(compile(ast.fix_missing_locations(tree), "<formula>", "eval"), scope)
    kind = getattr(getattr(value, "__formulaic_metadata__", None), "kind", None)
    value = getattr(value, "__wrapped__", value)
    is_labels = getattr(kind, "value", None) == "categorical" and np.ndim(value) == 1
    return pd.Series(value).astype("category") if is_labels else value


def _named(node: ast.AST, names: Mapping[str, Any]) -> Any:
    """What a name such as `center` or `patsy.center` refers to."""
    if isinstance(node, ast.Attribute):
        return getattr(_named(node.value, names), node.attr, None)
    return names.get(node.id) if isinstance(node, ast.Name) else None


def _stateful(function: Any) -> Any:
    """The function if it keeps state, or formulaic's version of it if it is patsy's."""
    patsy_class = getattr(function, "__patsy_stateful_transform__", None)
    if patsy_class is not None and patsy_class.__module__ == "patsy.state":
        return transforms().get(_PATSY_TWINS.get(patsy_class.__name__, ""))
    return function if getattr(function, "__is_stateful_transform__", False) else None
