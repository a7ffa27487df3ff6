"""Lay out a structure as a network, with the features on a circle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..saving import saved_as
from .words import small_percent

NEEDED, ONE_OF, STANDIN = "needed", "one of", "stand-in"
_MOST_NODES = 24
_STANDINS_DRAWN = 3  # for each term
_THINNEST, _THICKEST = 1.2, 5.0


@saved_as("interaction")
class Interaction(NamedTuple):
    """A term of a structure, with its share. `pvalue` is its own test's, adjusted."""

    features: tuple[str, ...]
    is_needed: bool
    standins: list[tuple[str, ...]]
    estimate: float
    lower: float
    upper: float
    pvalue: float

    @property
    def term(self) -> str:
        return ":".join(self.features)

    @property
    def status(self) -> str:
        return NEEDED if self.is_needed else ONE_OF


@dataclass(frozen=True)
class StructureView:
    """Nodes on the unit circle, segments of three `kinds`, and a tag with each term's share.

    A triple is three segments that meet at its tag.
    """

    title: str
    caption: str
    labels: list[str]
    x: np.ndarray
    y: np.ndarray
    is_linked: np.ndarray
    x0: np.ndarray
    y0: np.ndarray
    x1: np.ndarray
    y1: np.ndarray
    kinds: list[str]
    widths: np.ndarray
    tags: list[str]
    tag_x: np.ndarray
    tag_y: np.ndarray


def structure_view(
    terms: Sequence[Interaction], features: Sequence[str], response: str, measure: str
) -> StructureView:
    standins = list(dict.fromkeys(own for t in terms for own in t.standins[:_STANDINS_DRAWN]))
    linked = list(dict.fromkeys(name for term in terms for name in term.features))
    labels = list(dict.fromkeys([*linked, *(name for own in standins for name in own)]))
    others = [name for name in features if name not in labels]
    is_crowded = len(features) > _MOST_NODES and bool(terms)
    labels += [] if is_crowded else others[:_MOST_NODES]
    circle = 1j * np.exp(-2j * np.pi * (np.arange(len(labels)) - 0.5) / len(labels))
    places = dict(zip(labels, circle, strict=True))

    largest = max((term.estimate for term in terms), default=0) or 1
    links = [(own, STANDIN, _THINNEST) for own in standins]
    links += [
        (t.features, t.status, _THINNEST + (_THICKEST - _THINNEST) * t.estimate / largest)
        for t in terms
    ]
    segments: list[tuple[Any, ...]] = []
    tags: list[complex] = []
    for names, kind, width in links:
        first, *rest = ends = [places[name] for name in names]
        hub = _clear_place(ends, tags)
        spokes = [(end, hub) for end in ends] if rest[1:] else [(first, rest[0])]
        segments += [(*spoke, kind, width) for spoke in spokes]
        tags += [hub] * (kind != STANDIN)
    starts, stops, kinds, widths = ([own[k] for own in segments] for k in range(4))

    caption = f"Each link is marked with the share of the {measure} that is lost without it."
    if not terms:
        caption = "No interaction is named."
    if any(not term.is_needed for term in terms):
        caption += ' "One of": something there interacts, and that link explains it best.'
    if len(labels) < len(features):
        caption += f" {len(features) - len(labels)} features that act alone are not drawn."
    return StructureView(
        f"Additive structure of {response}", caption,
        labels, circle.real, circle.imag, np.isin(labels, linked),
        np.real(starts), np.imag(starts), np.real(stops), np.imag(stops), kinds, np.array(widths),
        [small_percent(term.estimate) for term in terms], np.real(tags), np.imag(tags),
    )  # fmt: skip


def _clear_place(ends: Sequence[complex], taken: Sequence[complex]) -> complex:
    """The middle of a link, or if a tag is near that, a place towards one of its ends."""
    middle = sum(ends) / len(ends) * (0.7 if len(ends) > 2 else 1)
    tried = [middle + pull * (end - middle) for pull in (0, 0.3, 0.55) for end in ends]
    return max(tried, key=lambda place: min([0.25, *(abs(place - own) for own in taken)]))
