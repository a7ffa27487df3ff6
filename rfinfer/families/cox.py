"""Times to an event: Cox's partial likelihood, with Efron's treatment of ties."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .family import LARGEST_LINK, Family, Implication, Implied, Labels, Working, less_their_mean
from .links import LOG, LOG_LOG, Link
from .risk_sets import RiskSets, cumulative_hazards
from .words import FamilyWords

_LARGEST_LOG_RISK = 15.0  # risk sets are differences of running sums, which must keep their digits
_LEAST_EXPECTED = 1e-6  # for a row that is at risk at no event, since trees need positive weights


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
        expected = sets.over_spells(first * at_risk - mixed * failing) * self.risks
        rows = np.flatnonzero(self.events)
        time = sets.exit[rows] - 1
        expected[:, rows] -= (mixed * at_risk - last * failing)[:, time] * self.risks[rows]
        at_event = self.hazards[0] * at_risk - self.hazards[1] * failing
        at_event /= np.bincount(time, self.events[rows])
        over_spell = expected / self.root
        rest = expected + over_spell * self.residuals
        rest[:, rows] -= at_event[:, time] * self.events[rows]
        return shapes - over_spell, rest

    @property
    def own_leverages(self) -> np.ndarray:
        """A row's mean share of the risk sets that hold others too: a half in a matched pair."""
        sets, (first, mixed, last) = self.sets, self.slopes
        compares = sets.totals(np.ones(len(self.risks)))[0] > 1.5
        # Under Efron's rule, a tied row is only partly present at the later turns.
        spared = np.pad(np.array([2 * mixed - last, self.hazards[1]]) * compares, [(0, 0), (1, 0)])
        whole = sets.over_spells(np.array([first, self.hazards[0]]) * compares)
        squares, shares = whole - spared[:, sets.exit] * sets.fails
        return np.clip(self.risks * squares / (shares + 1e-300), 0, 1)

    def _means(self, functions: np.ndarray) -> np.ndarray:
        """Vectors whose products are those of the functions' means, summed over the turns."""
        (at_risk, failing), (first, mixed, last) = self._sums(functions), self.slopes
        tied = last - mixed**2 / first
        means = (at_risk - failing * (mixed / first)) * np.sqrt(first)
        return np.hstack([means, failing[:, tied > 0] * np.sqrt(tied[tied > 0])])

    def _sums(self, functions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.sets.sums(functions, self.risks / self.root)


@dataclass(frozen=True)
class Cox(Family):
    """`y` marks an event at the end of a row's spell, (start, stop]."""

    spells: np.ndarray
    baselines: np.ndarray

    words = FamilyWords(
        scale="log hazard (Cox)",
        importance="the drop in 1 - exp(-G / events), where G is the partial likelihood ratio "
        "statistic",
        units="log hazard",
        ratio="hazard ratio",
        unlogged="hazard",
        mean="probability of survival",
        share_of="randomness",
        proportional="hazards",
    )
    link = LOG
    reads = "spells"
    scales_of_link = ("link", "ratio")
    takes_fixed = has_intercept = False
    has_events = True
    df_of_law = 20.0
    fewest_rows = 20_000  # each part has its own baseline hazard

    @classmethod
    def of(cls, *by_row: Any, **others: Any) -> Family:
        y, weights, offset, counts = by_row
        return cls(y, weights, offset, counts, others["spells"], others["baselines"])

    @cached_property
    def risk_sets(self) -> RiskSets:
        return RiskSets.of(self.spells, self.baselines, self.y > 0, self.weights, self.counts)

    @property
    def n_events(self) -> float:
        return float(self.weights @ self.y)

    def sets(self) -> np.ndarray:
        are_small = np.bincount(self.baselines).max() < self.fewest_rows
        return self.baselines if are_small else super().sets()

    def at(self, links: np.ndarray) -> Hazards:
        sets, link = self.risk_sets, links[0] + self.offset
        link = np.clip(link - np.median(link), -_LARGEST_LOG_RISK, _LARGEST_LOG_RISK)
        risks, events = self.weights * np.exp(link), self.weights * self.y
        at_risk, failing = sets.totals(risks)
        time, gone = sets.turn_time, sets.turn_gone
        left = at_risk[time] - gone * failing[time]

        def by_time(power: int, count: int) -> np.ndarray:
            parts = (sets.turn_weight / left**power * gone**k for k in range(count))
            return np.array([np.bincount(time, part, len(at_risk)) for part in parts], dtype=float)

        hazards = by_time(1, 2)
        spared = np.append(0, hazards[1])[sets.exit]
        expected = risks * (sets.over_spells(hazards[0]) - self.y * spared)
        root = np.sqrt(np.maximum(expected, 1e-12 * self.weights))
        deviance = 2 * float(sets.turn_weight @ np.log(left) - events @ link)
        parts = sets, risks, events, hazards, by_time(2, 3)
        return Hazards(deviance, root, ((events - expected) / root)[None], *parts)

    def deviances(self, links: np.ndarray) -> np.ndarray:
        """Right but for a part that no fit changes. The events share what Efron's ties add."""
        fit = self.at(links)
        hazards = np.append(1, fit.hazards[0])[fit.sets.exit] * fit.risks / self.weights
        by_row = 2 * (fit.root**2 - fit.events * (1 + np.log(hazards)))
        return by_row + (fit.deviance - by_row.sum()) * fit.events / fit.events.sum()

    def unexplained(
        self, deviances: np.ndarray, baseline: np.ndarray
    ) -> tuple[float, np.ndarray, float]:
        """A partial likelihood grows faster than the rows, so its gain is counted per event."""
        changes, events = deviances - baseline, self.weights * self.y
        per_event = changes.sum() / events.sum()
        slope = np.exp(per_event) / events.sum()
        return np.exp(per_event), slope * (changes - per_event * events), slope

    @classmethod
    def scale_of_means(cls) -> Link:
        return LOG_LOG

    def on_own_scale(self, fitted: np.ndarray, times: np.ndarray | None) -> Implication:
        """The chance of passing each of the `times`, with each row in its own stratum."""
        from scipy.sparse import csr_array

        assert times is not None
        fit, sets = self.at(fitted), self.risk_sets
        codes, strata = np.unique(self.baselines, return_inverse=True)
        centre = np.median(fitted[0] + self.offset - np.log(fit.risks / self.weights))
        passed = sets.times <= times[:, None]  # (time, time of an event)
        baselines = cumulative_hazards(sets.baselines, sets.times, fit.hazards[0], codes, times)

        # How a row's link and its event move the cumulative hazard of its stratum, (time, row).
        refitted = -sets.over_spells(passed * fit.slopes[0]) * fit.risks
        failed = np.flatnonzero(fit.events)
        when = sets.exit[failed] - 1
        refitted[:, failed] += passed[:, when] * (fit.slopes[1, when] * fit.risks[failed])
        jumps = fit.hazards[0] / np.bincount(when, fit.events[failed])
        influence = refitted.copy()
        influence[:, failed] += passed[:, when] * (jumps[when] * fit.events[failed])

        def implied(links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
            risks = np.exp(np.clip(links[0] - centre, -LARGEST_LINK, LARGEST_LINK))
            hazards = baselines[:, strata[rows]] * risks
            chances = np.exp(-hazards)
            placed = risks * shares, strata[rows], np.arange(len(rows) + 1)
            by_baseline = -(chances @ csr_array(placed, (len(rows), len(codes))))[:, strata]
            slopes = -(chances * hazards)[:, None]
            return Implied(chances, slopes, by_baseline * refitted, by_baseline * influence)

        return implied

    def moments(self, working: Working, links: np.ndarray, moves: np.ndarray) -> list[np.ndarray]:
        return super().moments(working, links, less_their_mean(moves, working))

    def labels(self) -> Labels:
        """Events over expected events. A split's gain is then close to the log-rank statistic."""
        centre = float(self.offset.mean())
        expected = np.maximum(self.expected(np.exp(self.offset - centre)), _LEAST_EXPECTED)
        weights = self.per_copy(self.weights * expected)
        return Labels(
            self.y / expected, weights, 0 * self.offset, intercept=-centre, is_relative=True
        )

    def expected(self, risks: np.ndarray) -> np.ndarray:
        """Each row's expected number of events, under Breslow's baseline."""
        sets = self.risk_sets
        return risks * sets.over_spells(sets.events / sets.totals(self.weights * risks)[0])
