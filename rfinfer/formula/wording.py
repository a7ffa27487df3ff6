"""Write lists of features, in formulas and in prose."""

from collections.abc import Iterable

from .variables import Variable


def names(features: Iterable[Variable]) -> str:
    return ", ".join(feature.name for feature in features)


def summed(features: Iterable[Variable]) -> str:
    return " + ".join(feature.spelling for feature in features)


def in_prose(features: Iterable[Variable], word: str = "and") -> str:
    return joined((feature.name for feature in features), word)


def joined(items: Iterable[str], word: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last
