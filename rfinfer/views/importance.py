"""Lay out the importance of features, largest first."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..families import FAMILIES
from .words import as_a_sum, percent

Row = tuple[tuple[str, ...], float, float, float]  # features, estimate, lower and upper

_MOST_TERMS = 40


@dataclass(frozen=True)
class ImportanceView:
    """A point and an interval for each label, from the top down.

    A term that `is_entangled` is drawn hollow. Rows that are a `is_group` of such terms come last.
    """

    title: str
    value_label: str
    labels: list[str]
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    is_entangled: np.ndarray
    is_group: np.ndarray
    caption: str


def measure_of(family: str) -> str:
    return FAMILIES[family].words.share_of


def importance_view(
    terms: Sequence[Row], groups: Sequence[Row], response: str, family: str, level: float
) -> ImportanceView:
    shown = sorted(terms, key=lambda row: (-row[1], -row[3]))[:_MOST_TERMS]
    members, drawn = [set(row[0]) for row in groups], [set(row[0]) for row in shown]
    added = [
        row
        for row, own in zip(groups, members, strict=True)
        if own not in drawn and any(own & term for term in drawn)
    ]
    is_entangled = [any(term & own and own - term for own in members) for term in drawn]
    caption = f"Bars are {percent(level)} intervals. Shares need not add up."
    if any(is_entangled):
        caption += (
            " Hollow points are entangled features: others stand in for them, so judge them by "
            "their group."
        )
    if len(shown) < len(terms):
        caption += f" These are the largest {len(shown)} of {len(terms):,} terms."
    names, estimate, lower, upper = zip(*shown, *added, strict=True)
    return ImportanceView(
        f"Importance for {response}",
        f"Share of the {measure_of(family)} that is lost without it",
        [as_a_sum(own) for own in names],
        np.array(estimate),
        np.array(lower),
        np.array(upper),
        np.array(is_entangled + [False] * len(added)),
        np.arange(len(names)) >= len(shown),
        caption,
    )
