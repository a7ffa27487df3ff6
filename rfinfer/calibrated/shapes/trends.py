"""Effects that drift steadily with follow-up time, as Schoenfeld's residuals would show.

They are the first thing that a null of proportional hazards doubts.
"""

from dataclasses import dataclass

import numpy as np

from ...formula import Hypothesis
from ...grid import Grid, Ranks

_SIZES = np.array([1.0, 0.4])  # of a line in time, and of a parabola


@dataclass(frozen=True)
class Trends:
    """`periods` are the positions of the time column, and `lines` are by a feature's position."""

    time: int
    periods: np.ndarray
    lines: dict[int, tuple[np.ndarray, np.ndarray]]

    @classmethod
    def of(cls, hypothesis: Hypothesis, grid: Grid, ranks: Ranks) -> "Trends | None":
        if not hypothesis.is_proportional:
            return None
        *tested, time = sorted(c for f in hypothesis.tested_factors for c in grid.columns[f])
        lines = {}
        for column in tested:
            positions = ranks.locate(column, ranks.distinct[column])
            shares = ranks.counts[column] / ranks.n_rows
            own = np.eye(len(shares)) if ranks.n_categories[column] else positions[None]
            own = own - own @ shares[:, None]
            lines[column] = positions, own / (np.sqrt(np.sum(own**2 @ shares)) or 1)
        return cls(time, ranks.locate(time, ranks.distinct[time]), lines)

    def __len__(self) -> int:
        return len(_SIZES) * sum(len(own) for _, own in self.lines.values())

    def evaluate(self, positions: np.ndarray) -> np.ndarray:
        # Periods hold like numbers of events, so they are evenly spaced here.
        even = np.linspace(-1, 1, 2 * len(self.periods) + 1)[1::2]
        when = np.interp(positions[self.time], self.periods, even)
        curves = np.polynomial.legendre.legvander(when, len(_SIZES))[:, 1:] * _SIZES
        return np.vstack([
            curves.T * np.interp(positions[column], known, line)
            for column, (known, own) in self.lines.items()
            for line in own
        ])  # fmt: skip
