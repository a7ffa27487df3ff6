"""Enlarge the adjustment for as long as that explains some of a departure away."""

from ..adjustment import Adjuster, Fit
from .drift import drift, grown
from .look import Look, Looker

_WORTH_ANOTHER_LOOK = 0.1
_MOST_LOOKS = 6
_PLAUSIBLE = 6.0  # a tree node's squared z-score
_REAL_FALL = 1.3  # standard errors
_BEYOND_DOUBT = 1e-10
_SETTLED = 0.85  # of the log p-value


def looks_until_settled(looker: Looker, adjuster: Adjuster, fit: Fit) -> Look:
    """Clear terms always join. Faint ones absorb real effects too, so must show their need."""
    look = looker.look(fit)
    for _ in range(_MOST_LOOKS - 1):
        if look.pvalue > _WORTH_ANOTHER_LOOK or adjuster.assume is not None:
            break
        clear = grown(adjuster, looker, look, look.fit)
        faint = grown(adjuster, looker, look, clear, _PLAUSIBLE)
        fit = faint if drift(look, clear, faint).fall > _REAL_FALL else clear
        if fit is look.fit:
            break
        earlier, look = look, looker.look(fit)
        if look.pvalue <= min(earlier.pvalue**_SETTLED, _BEYOND_DOUBT):
            break
    return look
