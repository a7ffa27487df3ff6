"""Which rows each subgroup holds, and how many people and events that is."""

from dataclasses import replace

import numpy as np

from ..data import Dataset, Feature
from ..data.spells import is_first_spell


def with_thirds(data: Dataset, column: int) -> Dataset:
    """With a last feature that says in which third of a number each row lies."""
    feature = data.features[column]
    values, place = np.unique(data.values[:, column], return_inverse=True)
    lasts = _most_even_cuts(np.bincount(place, data.copies))
    ends = iter(feature.format(values[[0, lasts[0], lasts[0] + 1, lasts[1], lasts[1] + 1, -1]]))
    labels = tuple(" to ".join(dict.fromkeys(pair)) for pair in zip(ends, ends, strict=True))
    return replace(
        data,
        features=(*data.features, Feature(feature.name, "category", labels, (0, 1, 2))),
        transforms=(*data.transforms, data.transforms[column]),
        values=np.column_stack([data.values, np.searchsorted(lasts, place)]),
    )


def _most_even_cuts(counts: np.ndarray) -> np.ndarray:
    """The last values of the first two thirds. Tied rows stay together, and no third is empty."""
    ends, firsts = counts.cumsum(), np.arange(len(counts) - 2).repeat(2)
    halfway = np.searchsorted(ends, (ends[firsts] + ends[-1]) / 2) - np.resize([1, 0], len(firsts))
    seconds = halfway.clip(firsts + 1, len(counts) - 2)
    sizes = np.array([ends[firsts], ends[seconds] - ends[firsts], ends[-1] - ends[seconds]])
    best = np.argmin(np.sum(sizes**2, axis=0))
    return np.array([firsts[best], seconds[best]])


def counted(data: Dataset, is_inside: np.ndarray) -> tuple[float, float]:
    """People or trials, and their events, without weights. A response with no events gives NaN."""
    own = data.subset(np.flatnonzero(is_inside))
    is_binary, has_classes = np.isin(data.y, (0, 1)).all(), len(data.response_labels) > 2
    has_events = is_binary or (data.family_type.has_events and not has_classes)
    return own.sizes @ is_first_spell(own), own.sizes @ own.y if has_events else np.nan
