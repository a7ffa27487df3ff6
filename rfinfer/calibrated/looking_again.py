"""Enlarge the adjustment for as long as that explains some of a departure away."""

from ..adjustment import Adjuster, Fit
from .drift import drift, enlarged
from .look import Look, Looker

_WORTH_ANOTHER_LOOK = 0.1
_MOST_ROUNDS = 5
_REAL_FALL = 1.0  # standard errors


def looks_until_settled(looker: Looker, adjuster: Adjuster, look: Look) -> tuple[Look, Fit]:
    """The last look, and the richest fit that was tried.

    New terms stay only if the departure falls with them, as a confounder's does. A real effect
    keeps its size, and more terms would only measure it less well.
    """
    richer = look.fit
    for _ in range(_MOST_ROUNDS):
        if look.pvalue > _WORTH_ANOTHER_LOOK or adjuster.assume is not None:
            break
        richer = enlarged(adjuster, looker, look, look.fit)
        change = drift(look, look.fit, richer)
        if change.fall < _REAL_FALL or change.is_settled:
            break
        look = looker.look(richer)
    return look, richer
