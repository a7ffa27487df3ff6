"""Enlarge the adjustment for as long as that explains some of a departure away."""

from ..adjustment import Adjuster, Fit
from .drift import drift
from .look import Look, Looker

_WORTH_ANOTHER_LOOK = 0.1
_MOST_LOOKS = 6
_REAL_FALL = 1.3  # standard errors
_FAR = 8.0
_GATE = 1.3
_SETTLED = 0.9  # of a departure's size


def looks_until_settled(looker: Looker, adjuster: Adjuster, fit: Fit) -> Look:
    """Clear terms always join. Faint ones absorb real effects too, so must show their need."""
    look = looker.look(fit)
    for _ in range(_MOST_LOOKS - 1):
        if look.pvalue > _WORTH_ANOTHER_LOOK:
            break
        fit, shape = look.fit, look.departure[0] / look.fit.working.root
        clear = adjuster.enlarged(fit, looker.membership, (shape * fit.working.root)[None])
        fit = fit if len(clear) == len(fit.terms) else adjuster.fitted(clear, fit)
        if _REAL_FALL < drift(look, fit, fit).left < _FAR:
            faint = adjuster.boosted(fit, looker.membership, (shape * fit.working.root)[None])
            richer = adjuster.fitted(faint, fit)
            fit = richer if drift(look, fit, richer).fall > _GATE else fit
        if fit is look.fit:
            break
        is_settled = drift(look, look.fit, fit).kept > _SETTLED
        look = looker.look(fit)
        if is_settled:
            break
    return look
