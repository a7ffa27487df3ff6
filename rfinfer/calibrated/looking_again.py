"""Enlarge the adjustment for as long as that explains some of a departure away."""

from ..adjustment import Adjuster, Fit
from .look import Look, Looker

_WORTH_ANOTHER_LOOK = 0.1
_MOST_ROUNDS = 3
_SETTLED = 0.85  # of the evidence, as -log p, that a round left standing


def looks_until_settled(looker: Looker, adjuster: Adjuster, fit: Fit) -> Look:
    look = looker.look(fit)
    for _ in range(_MOST_ROUNDS):
        if (before := look.pvalue) > _WORTH_ANOTHER_LOOK:
            break
        enlarged = adjuster.enlarged(look.fit, looker.membership, look.departure[0][None])
        if len(enlarged) == len(look.fit.terms):
            break
        look = looker.look(adjuster.fitted(enlarged, look.fit))
        if look.pvalue <= before**_SETTLED:
            break
    return look
