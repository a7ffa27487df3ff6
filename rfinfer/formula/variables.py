"""A variable is a column, or Python code over columns."""

import ast
import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass, field

from ..saving import saved_as
from ._formulaic import STRING_OR_BACKTICKS

_CATEGORICAL_CALLS = ("C", "factor")
_CALLS_ABOUT_GAPS = frozenset([
    "isna", "isnull", "notna", "notnull", "isnan", "isnat", "isfinite", "fillna", "nan_to_num",
    "combine_first", "ffill", "bfill", "interpolate",
])  # fmt: skip
BARE_NAME = re.compile(r"[^\W\d][\w.]*")
_MOST_CODE_NODES = 400  # deeper code overflows Python's own parser and printer
_TOO_LONG = f"it has more than the limit of {_MOST_CODE_NODES} parts"


@saved_as("variable")
@dataclass(frozen=True)
class Variable:
    """One feature or response.

    `code` is None for a column as it stands. Otherwise it is Python in which
    `placeholder(i)` stands for `columns[i]`, so that no column name is evaluated.
    """

    name: str
    spelling: str
    columns: tuple[str, ...] = field(compare=False)
    code: str | None = field(default=None, compare=False)
    categorical: bool = field(default=False, compare=False)

    @classmethod
    def of_column(cls, name: str) -> "Variable":
        return cls(name, _spell(name), (name,))

    @classmethod
    def of_code(cls, source: str, known_columns: Collection[str]) -> "Variable":
        """Read a transform. Raises SyntaxError if it is not a Python expression."""
        source = STRING_OR_BACKTICKS.sub(lambda m: m.group(1) or f"Q({m.group(2)!r})", source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                tree = ast.parse(source.strip(), mode="eval").body
            except ValueError as error:
                raise SyntaxError(str(error)) from None
            except (RecursionError, MemoryError):
                raise SyntaxError(_TOO_LONG) from None
        if sum(1 for _ in ast.walk(tree)) > _MOST_CODE_NODES:
            raise SyntaxError(_TOO_LONG)
        if any(isinstance(node, ast.BitXor) for node in ast.walk(tree)):
            raise SyntaxError("in Python ^ is not a power, which is written **")
        if (quoted := _quoted_name(tree)) is not None:
            return cls.of_column(quoted)

        name = ast.unparse(tree)
        spelling = name if isinstance(tree, ast.Call) and _dotted(tree.func) else f"{{{name}}}"
        tree, categorical = _without_categorical_calls(tree)
        replacer = _ColumnReplacer(known_columns)
        code = ast.unparse(replacer.visit(tree))
        return cls(name, spelling, tuple(replacer.columns), code, categorical)

    @property
    def as_argument(self) -> str:
        """How it is written inside a call such as `offset(...)`."""
        return self.spelling if self.code is None else self.name

    @property
    def needed_columns(self) -> tuple[str, ...]:
        """Those whose gaps leave it missing. In `a.fillna(0)`, the code takes them in hand."""
        in_hand = {
            node.id
            for call in ast.walk(ast.parse(self.code or "0", mode="eval"))
            if isinstance(call, ast.Call) and _last_name(call.func) in _CALLS_ABOUT_GAPS
            for node in ast.walk(call)
            if isinstance(node, ast.Name)
        }
        return tuple(name for k, name in enumerate(self.columns) if placeholder(k) not in in_hand)

    @property
    def outside_names(self) -> list[str]:
        """The names in the code that are not columns."""
        nodes = list(ast.walk(ast.parse(self.code or "0", mode="eval")))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        bound = {node.arg for node in nodes if isinstance(node, ast.arg)}
        bound |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
        bound |= {placeholder(index) for index in range(len(self.columns))}
        return sorted({node.id for node in names} - bound)


# The time on a survival response's own clock. No formula can spell it, and no column holds it.
FOLLOW_UP = Variable("(follow-up time)", "(follow-up time)", ())


def placeholder(index: int) -> str:
    return f"_column_{index}_"


def call_arguments(source: str) -> list[str]:
    """The code of each argument, or none unless `source` is one call without keywords."""
    match ast.parse(source, mode="eval").body:
        case ast.Call(func=ast.Name(), args=arguments, keywords=[]):
            return [ast.unparse(argument) for argument in arguments]
    return []


def _without_categorical_calls(tree: ast.expr) -> tuple[ast.expr, bool]:
    """The code inside C(...), however it is wrapped in I(...), and whether there was a C."""
    inner, categorical = tree, False
    while isinstance(inner, ast.Call) and _dotted(inner.func) in ("I", *_CATEGORICAL_CALLS):
        is_categorical = _dotted(inner.func) != "I"
        if len(inner.args) != 1 or inner.keywords:
            if is_categorical:
                raise SyntaxError("it takes one argument, since contrasts play no part in a forest")
            break
        inner = inner.args[0]
        if is_categorical:
            tree, categorical = inner, True
    calls = [_dotted(node.func) for node in ast.walk(inner) if isinstance(node, ast.Call)]
    if "C" in calls:
        raise SyntaxError("categories cannot be computed with, so C(...) must go on the outside")
    return tree, categorical


class _ColumnReplacer(ast.NodeTransformer):
    def __init__(self, known_columns: Collection[str]):
        self.known_columns = known_columns
        self.columns: list[str] = []

    def _column(self, name: str) -> ast.Name:
        if name not in self.columns:
            self.columns.append(name)
        return ast.Name(placeholder(self.columns.index(name)), ast.Load())

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if (quoted := _quoted_name(node)) is not None:
            return self._column(quoted)
        # In C(C) and np.log(np), the name that is called is not the column.
        if not (isinstance(node.func, ast.Name) or (_dotted(node.func) or "").startswith("np.")):
            node.func = self.generic_visit(node.func)  # type: ignore[assignment]
        node.args = [self.visit(argument) for argument in node.args]
        node.keywords = [self.visit(keyword) for keyword in node.keywords]
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return self._column(node.id) if node.id in self.known_columns else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        name = _dotted(node)
        if name is not None and name in self.known_columns:
            return self._column(name)
        return self.generic_visit(node)


def _dotted(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute) and (owner := _dotted(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _last_name(node: ast.AST) -> str | None:
    return node.attr if isinstance(node, ast.Attribute) else _dotted(node)


def _quoted_name(node: ast.AST) -> str | None:
    match node:
        case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=value)], keywords=[]):
            return str(value)
    return None


def _spell(name: str) -> str:
    if BARE_NAME.fullmatch(name):
        return name
    if name.strip() and name.isprintable() and not set(name) & set("`\\'\""):
        return f"`{name}`"
    return f"Q({name!r})"
