"""The features on the scale of their ranks."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

SAMPLE_ROWS = 20_000
_CURVE_DEGREE = 4


class Ranks:
    """Positions in (0, 1) for ordered features. Unordered categories keep their codes.

    A position averages a value's rank among rows and among distinct values, so that
    a feature of mostly zeros leaves room to tell its other values apart. A row counts as
    often as its frequency, in `n_rows` and `counts` too.
    """

    def __init__(
        self, values: np.ndarray, n_categories: np.ndarray, frequencies: np.ndarray | None = None
    ):
        self.values, self.n_categories, self.frequencies = values, n_categories, frequencies
        self.n_rows = len(values) if frequencies is None else int(frequencies.sum())
        self.distinct: list[np.ndarray] = []
        self.counts: list[np.ndarray] = []
        self._mid_ranks: list[np.ndarray] = []
        self.positions = np.array(values, order="F")
        for column, unordered in enumerate(n_categories):
            distinct, place = np.unique(values[:, column], return_inverse=True)
            counts = np.bincount(place, frequencies).astype(np.int64)
            self.distinct.append(distinct)
            self.counts.append(counts)
            among_rows = (counts.cumsum() - counts / 2) / self.n_rows
            among_values = (np.arange(len(counts)) + 0.5) / len(counts)
            self._mid_ranks.append((among_rows + among_values) / 2)
            if not unordered:
                self.positions[:, column] = self._mid_ranks[-1][place]

    def locate(self, column: int, values: np.ndarray) -> np.ndarray:
        """The positions of any values of a feature."""
        if self.n_categories[column]:
            return values
        return np.interp(values, self.distinct[column], self._mid_ranks[column])

    def locate_all(self, columns: Sequence[int], values: np.ndarray) -> np.ndarray:
        return np.column_stack([self.locate(c, v) for c, v in zip(columns, values.T, strict=True)])

    def some_rows(self, most: int = SAMPLE_ROWS) -> np.ndarray:
        """All rows, or a sample that does not depend on the seed. Frequent rows recur."""
        rows = np.arange(min(self.n_rows, most))
        if self.n_rows > most:
            rows = np.sort(np.random.default_rng(0).choice(self.n_rows, most, replace=False))
        if self.frequencies is None:
            return rows
        return np.searchsorted(self.frequencies.cumsum(), rows, "right")

    def embed(self, columns: Sequence[int], positions: np.ndarray) -> np.ndarray:
        """Coordinates in which distance is meaningful, with categories as corners."""
        return np.hstack(
            [
                self.indicators(column, values) / 2
                if self.n_categories[column]
                else values[:, None]
                for column, values in zip(columns, positions.T, strict=True)
            ]
        )

    def indicators(self, column: int, codes: np.ndarray) -> np.ndarray:
        return (codes[:, None] == np.arange(self.n_categories[column])).astype(float)

    def share_explained(self, column: int, others: Sequence[int]) -> float:
        """Adjusted R-squared of one feature's ranks on additive curves in the others."""
        from scipy.linalg import solve_triangular
        from scipy.linalg.lapack import dpstrf

        (gram, blocks, n_rows), target = self.curve_gram, self.line_of(column)
        predictors = np.concatenate([blocks[other] for other in others])
        own = gram[np.ix_(predictors, predictors)]
        upper, order, rank, _ = dpstrf(own, tol=1e-10 * own.max())
        cross = gram[np.ix_(predictors[order[:rank] - 1], target)]
        along = solve_triangular(upper[:rank, :rank], cross, trans="T", check_finite=False)
        total = gram[target, target].sum()
        if rank > 0.8 * n_rows or total == 0:  # so many curves would explain anything
            return 0.0
        unexplained = 1 - np.sum(along**2) / total
        return float(1 - unexplained * (n_rows - 1) / (n_rows - 1 - rank))

    def line_of(self, column: int) -> np.ndarray:
        """Which of the curves stand for a feature when it is to be explained."""
        block = self.curve_gram[1][column]
        return block if self.n_categories[column] else block[:1]

    @cached_property
    def curve_gram(self) -> tuple[np.ndarray, list[np.ndarray], int]:
        """The products of centred curves in each feature, their places, and the rows summed."""
        curves = [
            self.indicators(column, position)
            if self.n_categories[column]
            else np.polynomial.legendre.legvander(2 * position - 1, _CURVE_DEGREE)[:, 1:]
            for column, position in enumerate(self.positions[self.some_rows()].T)
        ]
        matrix = np.hstack(curves)
        matrix -= matrix.mean(axis=0)
        ends = np.cumsum([curve.shape[1] for curve in curves])
        return matrix.T @ matrix, np.split(np.arange(ends[-1]), ends[:-1]), len(matrix)
