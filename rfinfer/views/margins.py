"""Read a factor of the grid along one of its features, and choose those to draw along."""

import itertools
from collections.abc import Sequence

import numpy as np

from ..data import Feature
from ..formula import FOLLOW_UP, Hypothesis
from .axes import MOST_VALUES_AS_POINTS, AxisView, continuous_axis, labelled_axis

_RANGES = 8  # for a feature that stands for its group
_A_BEND = 0.4  # of what two features hold: with less, the slope's changes matter more


class Margin:
    """A feature's levels in drawing order, and the level of each grid point.

    A group's levels are scattered along any one of its features, so those of an ordered
    feature are pooled into `most` ranges.
    """

    def __init__(self, feature: Feature, at_points: np.ndarray, rows: np.ndarray, most: int | None):
        self.feature, self._rows = feature, rows
        codes, place = np.unique(at_points, return_inverse=True)
        if feature.n_categories:
            order = np.argsort(feature.display_order)[codes.astype(int)].argsort()
            codes, place = codes[order], order.argsort()[place]
        self._is_pooled = most is not None and not feature.labels and len(codes) > most
        self._pools = list(codes[:, None])
        if most is not None and self._is_pooled:
            gaps = feature.is_gap(codes)  # which come first, and pool with nothing
            self._pools = [*codes[gaps, None], *np.array_split(codes[~gaps], most)]
        sizes = [len(pool) for pool in self._pools]
        self.size = len(sizes)
        self.level_of_point = np.repeat(np.arange(self.size), sizes)[place]
        self._codes = codes

    @classmethod
    def of_a_factor(
        cls,
        columns: Sequence[int],
        features: Sequence[Feature],
        points: np.ndarray,
        rows: np.ndarray,
    ) -> list["Margin"]:
        most = _RANGES if len(columns) > 1 else None
        return [cls(features[c], points[:, c], rows[:, c], most) for c in columns]

    @property
    def is_continuous(self) -> bool:
        if self.feature.name == FOLLOW_UP.name:  # periods hold like numbers of events
            return False
        has_few_values = len(np.unique(self._rows)) <= MOST_VALUES_AS_POINTS
        return not self.feature.labels and (self._is_pooled or not has_few_values)

    @property
    def labels(self) -> list[str]:
        text_of = dict(zip(self._codes, self.feature.format(self._codes), strict=True))
        return [" to ".join(dict.fromkeys([text_of[p[0]], text_of[p[-1]]])) for p in self._pools]

    @property
    def level_of_row(self) -> np.ndarray:
        """The nearest level, or -1 for a row whose category is not on the grid."""
        gaps = np.array([np.abs(self._rows[:, None] - pool).min(axis=1) for pool in self._pools])
        is_absent = (gaps.min(axis=0) > 0) & bool(self.feature.n_categories)
        return np.where(is_absent, -1, gaps.argmin(axis=0))

    def axis(self) -> tuple[AxisView, np.ndarray]:
        """The axis, and the rows' positions on it."""
        if self.is_continuous:
            centres = np.array([pool.mean() for pool in self._pools])
            return continuous_axis(self.feature, centres, self._rows)
        levels, name = self.level_of_row, self.feature.name
        title = "Period of follow-up, by its median event time" if name == FOLLOW_UP.name else name
        return labelled_axis(title, self.labels), np.where(levels < 0, np.nan, levels)


def most_telling(
    hypothesis: Hypothesis,
    margins: Sequence[Sequence[Margin]],
    departure: np.ndarray,
    weights: np.ndarray,
    is_noise: bool,
) -> dict[int, Margin]:
    """One or two of the factors' `margins`, by factor, along which most of the departure shows.

    A straight line's own bend is drawn, unless its slope mainly changes with another feature.
    """

    def held(choice: dict[int, Margin]) -> tuple[float, int]:
        cell = np.unique(cells([*choice.values()]), return_inverse=True)[1]
        total, sums = np.bincount(cell, weights), np.bincount(cell, weights * departure)
        return np.sum(sums[total > 0] ** 2 / total[total > 0]), int(np.count_nonzero(total))

    def beyond_chance(choice: dict[int, Margin]) -> float:
        squares, n_cells = held(choice)
        return (squares - weights @ departure**2) / max(np.count_nonzero(weights) - n_cells, 1)

    def best(among: Sequence[int], count: int) -> dict[int, Margin]:
        choices = (
            dict(zip(factors, chosen, strict=True))
            for factors in itertools.combinations(among, min(count, len(among)))
            for chosen in itertools.product(*map(margins.__getitem__, factors))
        )
        return max(choices, key=beyond_chance)

    tested = hypothesis.tested_factors
    lines = [factor for factor in tested if hypothesis.groups[factor][0] in hypothesis.linear]
    if not lines:
        return best(tested, 2)
    partners = tested if len(tested) > 1 else [f for f, own in enumerate(margins) if own]
    bend, pair = best(lines, 1), best(partners, 2)
    return bend if is_noise or held(bend)[0] >= _A_BEND * held(pair)[0] else pair


def cells(margins: Sequence[Margin]) -> np.ndarray:
    levels = tuple(margin.level_of_point for margin in margins)
    return np.asarray(np.ravel_multi_index(levels, [margin.size for margin in margins]))
