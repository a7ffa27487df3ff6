"""Enlarge the adjustment for as long as that explains some of a departure away."""

from math import log

from ..adjustment import Adjuster, Fit
from .drift import boosted, drift, grown
from .look import Look, Looker

_WORTH_ANOTHER_LOOK = 0.1
_DECISIVE = 0.001
_MOST_LOOKS = 6
_PLAUSIBLE = 6.0  # a tree node's squared z-score
_REAL_FALL = 1.3  # standard errors


def looks_until_settled(looker: Looker, adjuster: Adjuster, fit: Fit) -> Look:
    """Clear terms always join. Faint ones absorb real effects too, so must show their need."""
    look = looker.look(fit)
    for looks_left in reversed(range(_MOST_LOOKS - 1)):
        if look.pvalue > _WORTH_ANOTHER_LOOK or adjuster.assume is not None:
            break
        clear = grown(adjuster, looker, look, look.fit)
        faint = boosted(adjuster, looker, look, clear, _PLAUSIBLE)
        is_needed = faint is not clear and drift(look, clear, faint).fall > _REAL_FALL
        fit = faint if is_needed else clear
        if fit is look.fit:
            break
        earlier, look = look, looker.look(fit)
        # Each round explains less than the last. Stop if even this pace would change no verdict.
        pace = max(log(look.pvalue) - log(earlier.pvalue), 0)
        if log(look.pvalue) + looks_left * pace < log(_DECISIVE):
            break
    return look
