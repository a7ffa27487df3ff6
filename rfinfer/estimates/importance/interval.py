"""An interval for a share of the deviance, which holds at zero and under any study design."""

from typing import NamedTuple

import numpy as np

# Allowances, in units of what one useless term seems to explain.
_FLATTERY = 1.0  # more for each term that was chosen for fitting these rows
_UNSEEN = 6.0  # for an effect that is too faint to be learned
_MISSED = 0.25  # for each term learned, since a rugged response has more to miss
_BORROWED = 0.1  # likewise: a feature can stand in for what was missed of the others


class Share(NamedTuple):
    estimate: float
    lower: float
    upper: float


class Drop(NamedTuple):
    """A loss, as a share. `per_term` is what one useless term would seem to explain.

    `n_dropped` counts the terms that were left out, `n_chosen` those of them that a search chose,
    and `n_learned` all that it chose.
    """

    estimate: float
    variance: float
    df: float
    per_term: float
    n_dropped: float
    n_chosen: float
    n_learned: float


def interval(drop: Drop, level: float) -> Share:
    """A drop in deviance is like a noncentral chi-square, whose root has a steady spread.

    The arcsine of the root keeps the spread steady near 1 too.
    """
    from scipy.stats import t

    by_chance = drop.per_term * drop.n_dropped
    least_room = np.sqrt(drop.variance) / 2 + 1e-12  # at either end, where the slope is endless
    seen, left = max(drop.estimate + by_chance, least_room), max(1 - drop.estimate, least_room)
    noise = max(drop.variance / (4 * seen * left), drop.per_term)
    reach = t.ppf((1 + level) / 2, drop.df) * np.sqrt(noise)

    def limit(centre: float, side: int) -> float:
        angle = np.arcsin(np.sqrt(min(max(centre, 0) + by_chance / 2, 1))) + side * reach
        share = np.sin(np.clip(angle, 0, np.pi / 2)) ** 2
        return share - by_chance / 2 if share < 1 else 1.0

    least = drop.estimate - (_FLATTERY * drop.n_chosen + _BORROWED * drop.n_learned) * drop.per_term
    most = max(drop.estimate, 0) + (_UNSEEN + _MISSED * drop.n_learned) * drop.per_term
    lower, upper = min(limit(least, -1), drop.estimate), max(limit(most, 1), drop.estimate)
    return Share(*np.clip([drop.estimate, lower, upper], 0, 1).tolist())
