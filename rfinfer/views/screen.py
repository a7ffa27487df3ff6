"""Lay out a screen's verdicts: pairs as a matrix, and other terms as a list."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .words import SMALLEST_PVALUE, as_a_sum, short_pvalue

NOT_TESTED = "not tested"

_MOST_TERMS = 100
_HEADINGS = {
    "rejected": "Rejected: there is evidence",
    "inseparable": "Inseparable: the data cannot tell",
    "not rejected": "Not rejected: no clear evidence",
    NOT_TESTED: "Not tested",
}
_GROUPS = "Entangled features, tested together"
_NO_RANKING = "A smaller p-value is stronger evidence, not a larger effect."


class Finding(NamedTuple):
    """A term or a group, with its adjusted p-value. A group's `features` are its members."""

    features: tuple[str, ...]
    pvalue: float
    verdict: str
    was_skipped: bool = False


@dataclass(frozen=True)
class VerdictsView:
    """A point for each label, from the top down. A heading goes wherever `sections` changes.

    Within a section the terms keep the order in which they were tested, which ranks nothing.
    """

    title: str
    value_label: str
    labels: list[str]
    sections: list[str]
    verdicts: list[str]
    pvalues: np.ndarray
    texts: list[str]
    caption: str
    kind: str = "verdicts"


@dataclass(frozen=True)
class PairsView:
    """The cells of a lower triangle, each at a `column` and a `row`, counted from the top left."""

    title: str
    value_label: str
    column_labels: list[str]
    row_labels: list[str]
    column: np.ndarray
    row: np.ndarray
    verdicts: list[str]
    pvalues: np.ndarray
    texts: list[str]
    caption: str
    kind: str = "pairs"


def screen_view(
    terms: Sequence[Finding], groups: Sequence[Finding], adjust: str
) -> VerdictsView | PairsView:
    label = f"p-value ({'unadjusted' if adjust == 'none' else f'adjusted: {adjust}'})"
    if len(terms[0].features) == 2:
        return _pairs(terms, label)
    return _verdicts(terms, groups, label)


def _verdicts(terms: Sequence[Finding], groups: Sequence[Finding], label: str) -> VerdictsView:
    order = list(_HEADINGS)
    telling = sorted(terms, key=lambda term: (order.index(term.verdict), term.pvalue))
    kept = {term.features for term in telling[:_MOST_TERMS]}
    shown = [t for verdict in order for t in terms if t.verdict == verdict and t.features in kept]
    marks = {name: f" [{k}]" for k, group in enumerate(groups, 1) for name in group.features}
    names = [":".join(term.features) for term in shown]
    labels = [name + marks.get(name, "") for name in names]
    labels += [as_a_sum(group.features) + marks[group.features[0]] for group in groups]

    caption = [f"{_NO_RANKING} This is not a ranking of importance. The dashed line is p = 0.05."]
    if any(term.verdict == "inseparable" for term in shown):
        caption.append("Other features imitate an inseparable term, so it may matter a great deal.")
    if groups:
        caption.append("A number in brackets names a group.")
    if left_out := Counter(term.verdict for term in telling[_MOST_TERMS:]):
        counts = ", ".join(f"{count:,} {verdict}" for verdict, count in left_out.items())
        caption.append(f"Left out for lack of room: {counts}.")
    title = "Significance" if len(terms[0].features) == 1 else "Interactions"
    sections = [_HEADINGS[term.verdict] for term in shown] + [_GROUPS] * len(groups)
    points = _points([*shown, *groups])
    return VerdictsView(
        f"{title}, given the rest", label, labels, sections, *points, " ".join(caption)
    )


def _pairs(terms: Sequence[Finding], label: str) -> PairsView:
    everything = dict.fromkeys(name for term in terms for name in term.features)
    tried = {name for term in terms if not term.was_skipped for name in term.features}
    names = [name for name in everything if name in tried]
    by_pair = {frozenset(term.features): term for term in terms}
    row, column = np.tril_indices(len(names) - 1)
    cells = [
        by_pair.get(frozenset(pair), Finding(pair, np.nan, NOT_TESTED))
        for pair in ((names[c], names[r + 1]) for c, r in zip(column, row, strict=True))
    ]
    verdicts = {cell.verdict for cell in cells}
    caption = ["Rejected pairs are marked." if "rejected" in verdicts else "No pair is rejected."]
    caption.append(_NO_RANKING)
    if "inseparable" in verdicts:
        caption.append("Hatched pairs are inseparable: the data cannot tell whether they interact.")
    if NOT_TESTED in verdicts:
        caption.append("Grey pairs were not tested.")
    if left_out := len(everything) - len(names):
        caption.append(f"Features with no tested pair ({left_out}) are left out.")
    title, places = "Interactions, given the rest", (names[:-1], names[1:], column, row)
    return PairsView(title, label, *places, *_points(cells), " ".join(caption))


def _points(findings: Sequence[Finding]) -> tuple[list[str], np.ndarray, list[str]]:
    pvalues = np.maximum([finding.pvalue for finding in findings], SMALLEST_PVALUE)
    return [finding.verdict for finding in findings], pvalues, list(map(short_pvalue, pvalues))
