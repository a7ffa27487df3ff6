"""Curves in the features that the null holds as straight lines.

They are the first thing that such a null doubts, and a few among the forest's many shapes.
"""

from dataclasses import dataclass

import numpy as np

from ...formula import Hypothesis
from ...grid import Grid, Ranks

_DEGREE = 6
_DECAY = 0.5  # a curve shrinks by this power of its degree


@dataclass(frozen=True)
class Bends:
    """For each column, its distinct positions, and their places midway from rank to value."""

    places: dict[int, tuple[np.ndarray, np.ndarray]]

    @classmethod
    def of(cls, hypothesis: Hypothesis, grid: Grid, ranks: Ranks) -> "Bends | None":
        """None unless some line can bend, and the null leaves no feature out altogether."""
        held = set().union(*hypothesis.components)
        free = [factor for factor in range(len(hypothesis.groups)) if factor not in held]
        if len(free) > len(hypothesis.linear):
            return None
        places = {}
        for column in sorted(column for factor in free for column in grid.columns[factor]):
            if len(values := ranks.distinct[column]) > 2 and hypothesis.linear:
                positions = ranks.locate(column, values)
                places[column] = positions, positions + (values - values[0]) / np.ptp(values) - 1
        return cls(places) if places else None

    def __len__(self) -> int:
        return _DEGREE * len(self.places)

    def evaluate(self, positions: np.ndarray) -> np.ndarray:
        degrees = np.arange(1, _DEGREE + 1)
        sizes = np.sqrt(2 * degrees + 1) / np.maximum(degrees, 2) ** _DECAY
        curves = (
            np.polynomial.legendre.legvander(np.interp(positions[column], *own), _DEGREE)
            for column, own in self.places.items()
        )
        return np.vstack([(own[:, 1:] * sizes).T for own in curves])
