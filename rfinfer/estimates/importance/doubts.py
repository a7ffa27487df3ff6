"""Reasons to doubt the shares, beyond those of the data."""

import numpy as np

from ...adjustment import Adjuster
from ...data.spells import doubts_about_people
from ...errors import listed
from ...grid.levels import row_labels

_NEARLY_ALL = 0.9


def doubts_about(adjuster: Adjuster, leading: int) -> list[str]:
    """`leading` is the column of the most important feature."""
    shared = [*adjuster.doubts_about_order(leading), *adjuster.doubts]
    shared += doubts_about_people(adjuster.data)
    return [*shared, *_about_labels(adjuster), *_about_crossed_levels(adjuster)]


def _about_labels(adjuster: Adjuster) -> list[str]:
    """A feature whose repeated values each mark one setting of the rest stands in for them all."""
    features, n_settings = adjuster.data.features, row_labels(adjuster.ranks.positions).max() + 1
    labels = [
        feature.name
        for feature, axis in zip(features, adjuster.samples.axes, strict=True)
        if len(axis.codes or axis.levels) >= _NEARLY_ALL * n_settings
    ]
    if not labels or len(features) == 1:
        return []
    return [
        f"The repeated values of {listed(labels)} nearly fix all the other features, whose "
        "importance is therefore near zero whatever they do. If the repeats are not independent "
        "rows, declare their clusters with groups. If such a feature is a label, leave it out."
    ]


def _about_crossed_levels(adjuster: Adjuster) -> list[str]:
    """The learner allows for the first clustering only, so it can fit the second's own noise."""
    crossed = adjuster.samples.all.sampling.crossed
    if crossed is None:
        return []
    n_levels, positions = len(np.unique(crossed)), adjuster.samples.all.points.positions
    names = [
        feature.name
        for feature, own in zip(adjuster.data.features, positions, strict=True)
        if row_labels(np.column_stack([crossed, own])).max() + 1 == n_levels
    ]
    if not names:
        return []
    return [
        f"The values of {listed(names)} change only between the {n_levels:,} levels of one of the "
        "crossed clusterings, so they can stand in for those levels, and their importance is "
        "unreliable. To judge them, give groups that clustering alone."
    ]
