"""Enlarge the adjustment for as long as that explains some of a departure away."""

from ..adjustment import Adjuster, Fit
from .drift import CLEAR_FALL, drift, enlarged
from .look import Look, Looker

_WORTH_ANOTHER_LOOK = 0.1
_MOST_ROUNDS = 5
_DECISIVE = 3.0  # a z-score


def looks_until_settled(looker: Looker, adjuster: Adjuster, look: Look) -> tuple[Look, Fit]:
    """The last look, and the richest fit that was tried."""
    richer = look.fit
    for rounds_left in range(_MOST_ROUNDS, 0, -1):
        if look.pvalue > _WORTH_ANOTHER_LOOK or adjuster.assume is not None:
            break
        richer = enlarged(adjuster, looker, look, look.fit)
        if not _is_explained(look, richer, rounds_left):
            break
        look = looker.look(richer)
    return look, richer


def _is_explained(look: Look, richer: Fit, rounds_left: int) -> bool:
    """Whether the departure falls, as a confounder's does: clearly, or fast enough to matter.

    A real effect keeps its size, and is only measured less well.
    """
    from scipy.special import ndtri

    (kept, fall, _), z = drift(look, look.fit, richer), -ndtri(look.pvalue / 2)
    return fall > CLEAR_FALL or kept < min(_DECISIVE / z, 1) ** (1 / rounds_left)
