"""Who is at risk at each event, and sums over them."""

from typing import Any, NamedTuple

import numpy as np

_MOST_TURNS = 32  # for the events at one time. With more, Efron's sum is a smooth integral.


class RiskSets(NamedTuple):
    """The times of events, sorted by baseline and then by time, and the weight of their `events`.

    A row is at risk at those from its `entry` up to, but not including, its `exit`. Tied events
    leave in turns. A turn has its time, the share of the tied rows that has gone before it, and
    its share of their weight.
    """

    baselines: np.ndarray
    times: np.ndarray
    events: np.ndarray
    entry: np.ndarray
    exit: np.ndarray
    fails: np.ndarray
    turn_time: np.ndarray
    turn_gone: np.ndarray
    turn_weight: np.ndarray

    @classmethod
    def of(
        cls,
        spells: np.ndarray,
        baselines: np.ndarray,
        fails: np.ndarray,
        weights: np.ndarray,
        counts: np.ndarray,
    ) -> "RiskSets":
        times, ranks = np.unique(spells, return_inverse=True)
        keys = baselines.astype(np.int64)[:, None] * len(times) + ranks.reshape(-1, 2)
        distinct, time = np.unique(keys[fails, 1], return_inverse=True)
        entry, exit = np.searchsorted(distinct, keys.T, "right")
        tied, events = (np.bincount(time, by_row[fails]) for by_row in (counts, weights))
        turns = np.minimum(tied, _MOST_TURNS).astype(np.intp)
        of_turn = np.arange(len(turns)).repeat(turns)
        place = np.arange(len(of_turn)) - (turns.cumsum() - turns)[of_turn]
        gone = (place + 0.5) / turns[of_turn] - 0.5 / tied[of_turn]
        baseline, when = np.divmod(distinct, len(times))
        shares = events[of_turn] / turns[of_turn]
        return cls(baseline, times[when], events, entry, exit, fails, of_turn, gone, shares)

    def sums(self, functions: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Sums of scaled functions over the rows at risk, and over those that fail, by time."""
        from scipy.sparse import csr_array

        def placed(values: np.ndarray, places: np.ndarray) -> Any:
            shape = len(scale), len(self.times) + 1
            return csr_array((values, places, np.arange(len(scale) + 1)), shape)

        changes = functions @ (placed(scale, self.exit) - placed(scale, self.entry))
        at_risk = changes[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return at_risk, (functions @ placed(scale * self.fails, self.exit))[:, 1:]

    def totals(self, risks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Likewise for the rows' weighted `risks` alone."""
        size = len(self.times) + 1
        leaving = np.bincount(self.exit, risks, size) - np.bincount(self.entry, risks, size)
        failing = np.bincount(self.exit, risks * self.fails, size)[1:]
        return np.maximum(leaving[:0:-1].cumsum()[::-1], failing), failing  # despite rounding

    def over_spells(self, by_time: np.ndarray) -> np.ndarray:
        """Each row's sums over the times at which it is at risk."""
        running = np.zeros((*by_time.shape[:-1], len(self.times) + 1))
        np.cumsum(by_time, axis=-1, out=running[..., 1:])
        return running[..., self.exit] - running[..., self.entry]


def cumulative_hazards(
    step_baselines: np.ndarray,
    step_times: np.ndarray,
    steps: np.ndarray,
    baselines: np.ndarray,
    times: np.ndarray,
) -> np.ndarray:
    """(time, baseline): the sums of each of the `baselines`' sorted steps, up to the `times`."""
    first, end = np.searchsorted(step_baselines, [baselines, baselines + 1])
    found = np.empty((len(times), len(baselines)))
    for column, own in enumerate(map(slice, first, end)):
        passed = step_times[own].searchsorted(times, side="right")
        found[:, column] = np.append(0, steps[own].cumsum())[passed]
    return found
