"""The package's errors and warnings, and the helpers that word them."""

import difflib
import inspect
import reprlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path


class RFInferError(ValueError):
    """The base class of every error that rfinfer raises on purpose."""


class FormulaError(RFInferError):
    """The formula cannot be read, or states no testable hypothesis."""


class DataError(RFInferError):
    """The data cannot be used as they are, or cannot answer the question."""


class OptionError(RFInferError):
    """An argument has a value that is not allowed."""


class LimitError(RFInferError):
    """A request is larger than one of the documented limits."""


class RFInferWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it."""


class Doubt(str):
    """A warning's text, with the `kind` that code may branch on, and the `term` that it is about.

    A warning that no code needs to recognise can stay a plain string.
    """

    kind: str
    term: str | None

    def __new__(cls, kind: str, term: str | None, text: str) -> "Doubt":
        doubt = super().__new__(cls, text)
        doubt.kind, doubt.term = kind, term
        return doubt

    def __reduce__(self) -> tuple[type, tuple[str, str | None, str]]:
        return Doubt, (self.kind, self.term, str(self))

    def about(self, term: str) -> "Doubt":
        """The same doubt, opening with its term, to stand among those of other terms."""
        return Doubt(self.kind, term, f"{term}: {self}")


def kind_of(warning: str) -> str | None:
    return warning.kind if isinstance(warning, Doubt) else None


_PACKAGE_FOLDER = str(Path(__file__).parent)
_caller_uses_r = ContextVar("caller_uses_r", default=False)


def warn(message: str) -> None:
    """Issue an `RFInferWarning` that points at the user's line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RFInferWarning, stacklevel=level)


@contextmanager
def remedies_in_r() -> Iterator[None]:
    """Spell the remedies of messages for an R user."""
    token = _caller_uses_r.set(True)
    try:
        yield
    finally:
        _caller_uses_r.reset(token)


def spelt(*, python: str, r: str) -> str:
    """Pick the spelling of a remedy in the caller's language."""
    return r if _caller_uses_r.get() else python


def shown(value: object) -> str:
    """A short repr of a user's value."""
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool):
        return spelt(python=str(value), r=str(value).upper())
    return repr(value[:80]) if isinstance(value, str) else reprlib.repr(value)


def listed(values: Iterable[object], most: int = 8) -> str:
    """The first few values, quoted and joined by commas."""
    items = list(values)
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(shown, items[:most])) + more


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` was probably meant to be."""

    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.removeprefix("ï»¿"))).casefold()

    by_plain = {plain(candidate): candidate for candidate in known}
    close = difflib.get_close_matches(plain(name), by_plain, n=1)
    return by_plain[close[0]] if close else None


def suggestion(name: str, known: Iterable[str], plural: str) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    known = list(known)
    match = nearest(name, known)
    return f"The {plural} are {listed(known)}." if match is None else f"Did you mean {match!r}?"
