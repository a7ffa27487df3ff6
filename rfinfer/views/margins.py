"""Read a factor of the grid along one of its features, so that no label is a tuple."""

import numpy as np

from ..data import Feature
from .axes import MOST_VALUES_AS_POINTS, AxisView, continuous_axis, labelled_axis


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

    @property
    def is_continuous(self) -> bool:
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
        levels = self.level_of_row
        return labelled_axis(self.feature.name, self.labels), np.where(levels < 0, np.nan, levels)
