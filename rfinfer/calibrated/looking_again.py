"""Enlarge the basis for as long as that explains some of a departure away."""

from .learning import Learner
from .look import Look, Looker
from .null_model import Null

_WORTH_ANOTHER_LOOK = 0.1
_BEYOND_FAINT_BIAS = 1e-100  # all the rounds of boosting could not undo this
_MOST_ROUNDS = 5
_MOST_BOOSTED, _ROWS_PER_BOOSTED = 140, 50
_SETTLED = 0.85  # of the evidence, as -log p, that a round left standing


def looks_until_settled(looker: Looker, learner: Learner) -> list[Look]:
    """The first look, and one more each time that the basis grew."""
    basis, looks = looker.null.basis, [looker.look()]
    for _ in range(_MOST_ROUNDS):
        before = looks[-1].pvalue
        for enlarge in (_grow, _boost):
            if looks[-1].pvalue > _WORTH_ANOTHER_LOOK:
                return looks
            size = len(basis)
            enlarge(learner, looker.null, looks[-1])
            if len(basis) > size:
                looks.append(looker.look())
        if looks[-1].pvalue <= before**_SETTLED:
            break
    return looks


def _grow(learner: Learner, null: Null, look: Look) -> None:
    for target in (look.departure, null.residuals):
        learner.grow(null.basis, target, null.membership, null.indices)


def _boost(learner: Learner, null: Null, look: Look) -> None:
    """Faint nodes absorb some of a real effect too, so a forest must first show the need."""
    if look.pvalue < _BEYOND_FAINT_BIAS:
        return
    basis = null.basis
    response = null.residuals + basis.root * null.fit.link(basis.points)
    if learner.is_outdone(basis, (look.departure, response), null.membership):
        total = min(learner.n_rows // _ROWS_PER_BOOSTED, _MOST_BOOSTED)
        learner.boost(basis, look.departure, null.membership, total)
