"""Fit the response with and without some features, and compare the two."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ...adjustment import Adjuster, Adjustment, Fit
from .interval import Share, interval
from .share import Scorer

_MOST_ROUNDS = 2
_CLEAR = 6.0  # times what one useless term seems to explain


@dataclass(frozen=True)
class Comparer:
    """`everything` holds the terms that were learned once, with all the features.

    Stand-ins imitate the full fit's noise too. One that `is_sparing` learns them only for a loss
    that is surely real, so that its reduced fit can be the full one of another comparison.
    """

    adjuster: Adjuster
    everything: Adjustment
    scorer: Scorer
    level: float
    is_sparing: bool = False

    @classmethod
    def of(cls, adjuster: Adjuster, level: float) -> "Comparer":
        everything = adjuster.within(np.ones((1, len(adjuster.data.features)), bool), ())
        constant = adjuster.fitted(Adjustment({(): 0.0}))
        return cls(adjuster, everything, Scorer(adjuster.data, constant, adjuster.assume), level)

    def without(self, columns: Sequence[int]) -> Share:
        membership = np.ones((1, len(self.adjuster.data.features)), bool)
        membership[0, list(columns)] = False
        return self.confined_to(membership)[0]

    def confined_to(self, membership: np.ndarray) -> tuple[Share, Adjustment]:
        """What a null class loses, and its terms.

        While a loss is clear, they learn to stand in for what was lost. The full fit gets their
        new terms too, so that chance gains from those cancel.
        """
        adjuster, rounds = self.adjuster, _MOST_ROUNDS * membership.any()
        others, known = adjuster.within(membership, ()), self.everything.narrowed(membership)
        others = others.joined(
            {t: s for t, s in known.shrinkage.items() if s != others.shrinkage.get(t)}
        )
        full = reduced = adjuster.unrestricted
        while True:
            reduced = self._fitted(others, reduced)
            full = self._fitted(self.everything.joined(others.shrinkage), full)
            drop = self.scorer.between(full, reduced, self.everything)
            share = interval(drop, self.level)
            is_unsure = self.is_sparing and not share.lower
            if not rounds or is_unsure or drop.estimate <= _CLEAR * drop.per_term:
                return share, others
            lost = full.links(full.points) * reduced.working.root
            grown = adjuster.enlarged(_deaf(reduced), membership, reduced.off(lost))
            if len(grown) == len(others):
                return share, others
            others, rounds = grown, rounds - 1

    def _fitted(self, adjustment: Adjustment, like: Fit) -> Fit:
        """Thresholds or a baseline hazard make the constant idle, so it is held at zero."""
        hold = np.zeros((len(adjustment), len(adjustment)))
        hold[0, 0] = not like.sample.response.has_intercept
        return Fit(self.adjuster.samples.learning, adjustment, like, hold)


def _deaf(fit: Fit) -> Fit:
    """With no residuals to learn from. A second search of the noise would flatter the stand-ins."""
    deaf = copy(fit)
    deaf.working = replace(fit.working, residuals=0 * fit.working.residuals)
    return deaf
