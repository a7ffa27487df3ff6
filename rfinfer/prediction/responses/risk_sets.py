"""Who is at risk at each event: sums over them, and concordance."""

import numpy as np

from ...data import Dataset
from ..targets import row_weights, with_copies


class RiskSets:
    """A moment is a time at which a stratum has events. They are sorted by stratum, then time.

    Row i is at risk at the moments from `first[i]` up to, but not including, `end[i]`.
    """

    def __init__(self, data: Dataset):
        assert data.spells is not None
        times, ranks = np.unique(data.spells.ravel(), return_inverse=True)
        strata = 0 if data.baselines is None else data.baselines.astype(np.int64)[:, None]
        keys = strata * len(times) + ranks.reshape(-1, 2)
        self.is_event, self.weights = data.y > 0, with_copies(row_weights(data), data)
        moments = np.unique(keys[self.is_event, 1])
        self.strata, self.times = moments // len(times), times[moments % len(times)]
        self.first, self.end = moments.searchsorted(keys.T, side="right")
        self.events = self.failing(np.ones(data.n_rows))

    def failing(self, risk: np.ndarray) -> np.ndarray:
        """The total risk of the rows whose event is at each moment."""
        return np.bincount(self.end[self.is_event] - 1, (self.weights * risk)[self.is_event])

    def at_risk(self, risk: np.ndarray) -> np.ndarray:
        """The total risk of the rows that are at risk at each moment."""
        mass, size = self.weights * risk, len(self.times) + 1
        leaving = np.bincount(self.end, mass, size) - np.bincount(self.first, mass, size)
        return np.maximum(leaving[:0:-1].cumsum()[::-1], self.failing(risk))  # despite rounding

    def expected(self, risk: np.ndarray) -> np.ndarray:
        """Each row's expected number of events, under Breslow's baseline."""
        hazard = np.append(0, (self.events / self.at_risk(risk)).cumsum())
        return risk * (hazard[self.end] - hazard[self.first])

    def concordance(self, risk: np.ndarray) -> float:
        """Harrell's C: the chance that an event's risk is above that of a row which outlasts it."""
        events = np.flatnonzero(self.is_event)
        # In one sweep through time, rows join and leave, and each event looks at those present.
        moment = np.concatenate([self.first, self.end - self.is_event, self.end[events] - 1])
        joining = np.concatenate([self.weights, -self.weights, np.zeros(len(events))])
        looking = np.concatenate([np.zeros(2 * len(risk)), self.weights[events]])
        rank = np.unique(risk, return_inverse=True)[1]
        rank, order = np.concatenate([rank, rank, rank[events]]), moment.argsort(kind="stable")
        if not np.sign(joining[order]).cumsum()[looking[order] > 0].any():
            return np.nan
        pairs = looking[order] @ joining[order].cumsum()
        return float(1 + _net_wins(rank[order], joining[order], looking[order]) / pairs) / 2


def _net_wins(rank: np.ndarray, joining: np.ndarray, looking: np.ndarray) -> float:
    """The sum over i < j of joining[i] x looking[j] x sign(rank[j] - rank[i]), in O(n log n).

    A pair is settled at the highest bit in which its ranks differ. Stable partitions by the
    higher bits keep the entries that share them together, and in order.
    """
    total = 0.0
    for bit in reversed(range(int(rank.max()).bit_length())):
        is_high = (rank >> bit) & 1 == 1
        starts_run = np.diff(rank >> (bit + 1), prepend=-1) != 0
        run_start = np.flatnonzero(starts_run)[starts_run.cumsum() - 1]
        for sign, side in ((1, is_high), (-1, ~is_high)):
            joined = np.append(0, (joining * ~side).cumsum())
            total += sign * (looking * side) @ (joined[:-1] - joined[run_start])
        order = is_high.argsort(kind="stable")
        rank, joining, looking = rank[order], joining[order], looking[order]
    return total
