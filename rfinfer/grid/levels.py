"""Choose the levels of one factor. Levels have shape (level, feature)."""

from collections.abc import Sequence

import numpy as np

from .ranks import Ranks

_MEDOID_ROWS = 1_000


def paper_probabilities(count: int, n_factors: int) -> np.ndarray:
    """Interior quantiles: 0.2 to 0.8 for two factors, and 0.3 to 0.7 for more."""
    margin = 0.2 if n_factors <= 2 else 0.3
    return np.linspace(margin, 1 - margin, count)


def spread_probabilities(count: int) -> np.ndarray:
    """The middles of `count` equal shares of the data."""
    return (np.arange(count) + 0.5) / count


def quantile_levels(
    ranks: Ranks, column: int, probabilities: np.ndarray, interpolate: bool
) -> np.ndarray:
    """Quantiles of an ordered feature, with tied levels merged."""
    distinct = ranks.distinct[column]
    if len(distinct) <= len(probabilities):
        return distinct[:, None]
    levels = np.unique(_quantiles(ranks, column, probabilities, interpolate))
    if len(levels) < min(3, len(probabilities)):
        # One value fills most of the column. Give the other rows levels of their own.
        others = ranks.values[~np.isin(ranks.values[:, column], levels), column]
        spread = spread_probabilities(max(1, len(probabilities) // 3))
        levels = np.union1d(levels, np.quantile(others, spread, method="inverted_cdf"))
    return levels[:, None]


def zipped_levels(
    ranks: Ranks, columns: Sequence[int], probabilities: np.ndarray, interpolate: Sequence[bool]
) -> np.ndarray:
    """The paper's levels for a group: every feature at the same quantile."""
    zipped = [
        _quantiles(ranks, column, probabilities, smooth)
        for column, smooth in zip(columns, interpolate, strict=True)
    ]
    return np.unique(np.column_stack(zipped), axis=0)


def commonest_levels(ranks: Ranks, columns: Sequence[int], count: int) -> np.ndarray:
    """The most frequent combinations of values, with ties going to the first seen."""
    values = ranks.values[:, columns]
    labels = row_labels(values)
    first, counts = np.unique(labels, return_index=True)[1], np.bincount(labels, ranks.frequencies)
    return values[first[np.lexsort((first, -counts))[:count]]]


def medoid_levels(
    ranks: Ranks, columns: Sequence[int], count: int, along: Sequence[int] = ()
) -> np.ndarray:
    """Real rows that represent the group: the medoids of `count` clusters in rank space.

    The cluster with the most scatter is halved across its longest axis until there are
    enough. That needs no random start, so the grid does not depend on the seed.
    With `along`, only those features count towards distance.
    """
    rows, ordered = ranks.some_rows(_MEDOID_ROWS), sorted(along or columns)
    points = ranks.embed(ordered, ranks.positions[rows][:, ordered])

    def cluster(members: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        centred = points[members] - points[members].mean(axis=0)
        return float(np.vdot(centred, centred)), members, centred

    clusters = [cluster(np.arange(len(rows)))]
    while len(clusters) < count:
        widest = max(range(len(clusters)), key=lambda index: clusters[index][0])
        if clusters[widest][0] < 1e-12:
            break
        _, members, centred = clusters.pop(widest)
        axis = centred[np.einsum("ij,ij->i", centred, centred).argmax()]
        for _ in range(4):  # power iteration
            axis = (centred @ axis) @ centred
        upper = centred @ axis > 0
        clusters += [cluster(members[~upper]), cluster(members[upper])]
    medoids = [members[np.einsum("ij,ij->i", c, c).argmin()] for _, members, c in clusters]
    levels = ranks.values[rows[medoids]][:, columns]
    return levels[np.lexsort(levels.T[::-1])]


def nearest_level(
    ranks: Ranks, columns: Sequence[int], levels: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """The level of one factor that is closest to each row, in rank space."""
    order = np.argsort(columns)
    ordered = [columns[place] for place in order]
    points = ranks.embed(ordered, ranks.positions[np.ix_(rows, ordered)])
    centres = ranks.embed(ordered, ranks.locate_all(ordered, levels[:, order]))
    # Equal distances go to the level with the lowest codes, whatever its label or place.
    tie_break = 1e-12 * row_labels(levels[:, order])
    return ((centres**2).sum(axis=1) + tie_break - 2 * points @ centres.T).argmin(axis=1)


def row_labels(values: np.ndarray) -> np.ndarray:
    """Number the distinct rows of a matrix from 0."""
    labels = np.zeros(len(values), dtype=np.intp)
    for column in values.T:
        distinct, codes = np.unique(column, return_inverse=True)
        labels = np.unique(labels * len(distinct) + codes, return_inverse=True)[1]
    return labels


def _quantiles(
    ranks: Ranks, column: int, probabilities: np.ndarray, interpolate: bool
) -> np.ndarray:
    if interpolate and len(ranks.distinct[column]) > ranks.n_rows / 2:
        return np.quantile(ranks.values[:, column], probabilities)
    place = np.searchsorted(ranks.counts[column].cumsum(), probabilities * ranks.n_rows - 1e-9)
    return ranks.distinct[column][place]
