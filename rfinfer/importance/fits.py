"""Fit the response with and without some features, and compare the two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..adjustment import Adjuster, Adjustment
from .share import Scorer, Share

_MOST_ROUNDS = 2


@dataclass(frozen=True)
class Comparer:
    """`everything` holds the terms that were learned once, with all the features."""

    adjuster: Adjuster
    everything: Adjustment
    scorer: Scorer

    @classmethod
    def of(cls, adjuster: Adjuster, level: float) -> "Comparer":
        everything = adjuster.within(np.ones((1, len(adjuster.data.features)), bool), ())
        constant = adjuster.fitted(Adjustment({(): 0.0}))
        return cls(adjuster, everything, Scorer(adjuster.data, constant, level))

    def without(self, columns: Sequence[int]) -> Share:
        """While a loss is clear, the other features learn to stand in for what was lost.

        The full fit gets their new terms too, so that chance gains from those cancel.
        """
        adjuster, membership = self.adjuster, np.ones((1, len(self.adjuster.data.features)), bool)
        membership[0, list(columns)] = False
        others, rounds = adjuster.within(membership, ()), _MOST_ROUNDS * membership.any()
        full = reduced = adjuster.unrestricted
        while True:
            reduced = adjuster.fitted(others, reduced)
            full = adjuster.fitted(self.everything.joined(others.shrinkage), full)
            share = self.scorer.between(full, reduced)
            if not rounds or share.lower == 0:
                return share
            lost = full.links(full.points) * reduced.working.root
            grown = adjuster.enlarged(reduced, membership, reduced.off(lost))
            if len(grown) == len(others):
                return share
            others, rounds = grown, rounds - 1
