"""Times to an event: Cox's partial likelihood, with Efron's treatment of ties."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .response import Response, Working

_LARGEST_LINK = 15.0  # risk sets are differences of running sums, which must keep their digits
_MOST_TURNS = 32  # for the events at one time. With more, Efron's sum is a smooth integral.


class RiskSets(NamedTuple):
    """The times of events, by baseline. A row is at risk from its `entry` up to its `exit`.

    Tied events leave in turns. A turn has its time, the share of the tied rows that has gone
    before it, and its share of their weight.
    """

    baselines: np.ndarray
    times: np.ndarray
    entry: np.ndarray
    exit: np.ndarray
    turn_time: np.ndarray
    turn_gone: np.ndarray
    turn_weight: np.ndarray


@dataclass(frozen=True)
class Hazards(Working):
    """`residuals` are martingale residuals, over the root of each row's expected events."""

    sets: RiskSets
    risks: np.ndarray  # weighted
    events: np.ndarray  # weighted
    hazards: np.ndarray  # (2, time): sums over turns of weight / risk, times 1 and `gone`
    slopes: np.ndarray  # (3, time): the same over risk squared, times 1, `gone` and its square

    is_plain: ClassVar[bool] = False

    def information(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        means = self._means(left)
        return left @ right.T - means @ (means if right is left else self._means(right)).T

    def centred(self, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By the shapes' means over the risk sets, against which a martingale is integrated."""
        (at_risk, failing), sets = self._sums(shapes[0]), self.sets
        first, mixed, last = self.slopes
        running = np.pad(np.cumsum(first * at_risk - mixed * failing, axis=1), [(0, 0), (1, 0)])
        expected = (running[:, sets.exit] - running[:, sets.entry]) * self.risks
        rows = np.flatnonzero(self.events)
        time = sets.exit[rows] - 1
        expected[:, rows] -= (mixed * at_risk - last * failing)[:, time] * self.risks[rows]
        at_event = self.hazards[0] * at_risk - self.hazards[1] * failing
        at_event /= np.bincount(time, self.events[rows])
        over_spell = expected / self.root
        rest = expected + over_spell * self.residuals
        rest[:, rows] -= at_event[:, time] * self.events[rows]
        return shapes - over_spell, rest

    def _means(self, functions: np.ndarray) -> np.ndarray:
        """Vectors whose products are those of the functions' means, summed over the turns."""
        (at_risk, failing), (first, mixed, last) = self._sums(functions), self.slopes
        tied = last - mixed**2 / first
        means = (at_risk - failing * (mixed / first)) * np.sqrt(first)
        return np.hstack([means, failing[:, tied > 0] * np.sqrt(tied[tied > 0])])

    def _sums(self, functions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _risk_sums(self.sets, functions, self.risks / self.root, self.events > 0)


@dataclass(frozen=True)
class Cox(Response):
    """`y` marks an event at the end of a row's spell, (start, stop]."""

    spells: np.ndarray
    baselines: np.ndarray

    fewest_rows: ClassVar[int] = 20_000  # each part has its own baseline hazard

    def sets(self) -> np.ndarray:
        are_small = np.bincount(self.baselines).max() < self.fewest_rows
        return self.baselines if are_small else super().sets()

    def at(self, links: np.ndarray) -> Hazards:
        sets, link = self.risk_sets, links[0] + self.offset
        link = np.clip(link - np.median(link), -_LARGEST_LINK, _LARGEST_LINK)
        risks, events = self.weights * np.exp(link), self.weights * self.y
        (at_risk,), (failing,) = _risk_sums(sets, np.ones((1, len(link))), risks, events > 0)
        time, gone = sets.turn_time, sets.turn_gone
        left = np.maximum(at_risk, failing)[time] - gone * failing[time]

        def by_time(power: int, count: int) -> np.ndarray:
            parts = (sets.turn_weight / left**power * gone**k for k in range(count))
            return np.array([np.bincount(time, part, len(at_risk)) for part in parts], dtype=float)

        hazards = by_time(1, 2)
        running, spared = np.append(0, hazards[0].cumsum()), np.append(0, hazards[1])
        expected = risks * (running[sets.exit] - running[sets.entry] - self.y * spared[sets.exit])
        root = np.sqrt(np.maximum(expected, 1e-12 * self.weights))
        deviance = 2 * float(sets.turn_weight @ np.log(left) - events @ link)
        parts = sets, risks, events, hazards, by_time(2, 3)
        return Hazards(deviance, root, ((events - expected) / root)[None], *parts)

    @cached_property
    def risk_sets(self) -> RiskSets:
        times, ranks = np.unique(self.spells, return_inverse=True)
        keys = self.baselines[:, None] * len(times) + ranks.reshape(-1, 2)
        fails = self.y > 0
        distinct, time = np.unique(keys[fails, 1], return_inverse=True)
        entry, exit = np.searchsorted(distinct, keys.T, "right")
        tied, weight = (np.bincount(time, own[fails]) for own in (self.counts, self.weights))
        turns = np.minimum(tied, _MOST_TURNS).astype(np.intp)
        of_turn = np.arange(len(turns)).repeat(turns)
        place = np.arange(len(of_turn)) - (turns.cumsum() - turns)[of_turn]
        gone = (place + 0.5) / turns[of_turn] - 0.5 / tied[of_turn]
        baselines, when = np.divmod(distinct, len(times))
        shares = weight[of_turn] / turns[of_turn]
        return RiskSets(baselines, times[when], entry, exit, of_turn, gone, shares)


def _risk_sums(
    sets: RiskSets, functions: np.ndarray, scale: np.ndarray, fails: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Sums of scaled functions over the rows at risk, and over those that fail, by time."""
    from scipy.sparse import csr_array

    def placed(values: np.ndarray, places: np.ndarray) -> Any:
        shape = len(scale), len(sets.times) + 1
        return csr_array((values, places, np.arange(len(scale) + 1)), shape)

    changes = functions @ (placed(scale, sets.exit) - placed(scale, sets.entry))
    at_risk = changes[:, :0:-1].cumsum(axis=1)[:, ::-1]
    return at_risk, (functions @ placed(scale * fails, sets.exit))[:, 1:]
