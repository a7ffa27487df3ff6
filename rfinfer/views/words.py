"""Wording that captions and summaries share."""

from collections.abc import Iterable

from ..formula import Hypothesis


def in_words(names: Iterable[str], most: int = 4) -> str:
    """The first few names, as in "a, b and c" or "a, b and 7 others"."""
    items = list(names)
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} others"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def null_in_brief(hypothesis: Hypothesis) -> str:
    """The null in words, with a long list of conditioning features cut short."""
    if hypothesis.conditioning_factor is None:
        return hypothesis.words
    given = hypothesis.factors[hypothesis.conditioning_factor]
    claim = hypothesis.words.removesuffix(in_words(given, len(given)))
    return claim + (in_words(given) if len(given) <= 3 else f"{len(given)} other features")
