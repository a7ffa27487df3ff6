"""Check that results answer one question, and gather what they say."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..errors import OptionError, shown

IMPUTATIONS = "Imputations"  # the fact that marks a pooled result
# The other facts count rows, events and the like, which imputed values can change.
_EXACT_FACTS = ("Response", "Offset", "Held at")
_NUMBER = re.compile(r"\b\d[\d,.]*\b")


def check_alike(questions: Sequence[Mapping[str, Any]], remedy: str = "") -> None:
    """Each of the `questions` names what one result asked."""
    first = questions[0]
    for number, other in enumerate(questions[1:], start=2):
        for name in {**first, **other}:
            if first.get(name) != other.get(name):
                raise OptionError(
                    f"Results 1 and {number} answer different questions, so they cannot be pooled. "
                    f"They differ in {name}: {shown(first.get(name))} against "
                    f"{shown(other.get(name))}. "
                    + (remedy or "Make the same call on each imputed table.")
                )


def as_question(facts: Mapping[str, str]) -> dict[str, str]:
    if IMPUTATIONS in facts:
        raise OptionError("A result is pooled already. Pool those of all the imputations at once.")
    return {
        f'"{name}"': text if name in _EXACT_FACTS else _NUMBER.sub("n", text)
        for name, text in facts.items()
    }


def gathered(lists: Iterable[Iterable[str]]) -> list[str]:
    """Every imputation's messages, less those that repeat one with other numbers."""
    messages: list[str] = []
    for own in lists:
        said = {_NUMBER.sub("n", text) for text in messages}
        messages += [text for text in own if _NUMBER.sub("n", text) not in said]
    return messages
