"""Notes that say why a p-value is what it is."""

from ..results.report import p_equals
from ..results.verdicts import ALPHA
from .look import Look

EXACT_FIT = "The null model fits the response exactly, so there is nothing to reject."
NEIGHBOURS = (
    "Each row is compared with its neighbours, so the null also says that the tested features of "
    "nearby rows do not matter. An effect that comes with a lag or spills over can reject it."
)
_CLEAR = 0.01
_FEW_UNITS, _OF_ALL = 10, 1 / 6  # with normal noise, a third of the units carry the variance


def on_lost_power(first_pvalue: float, look: Look, n_units: int) -> list[str]:
    """Why the evidence is weaker than a regression's would be, if it is."""
    notes = []
    if first_pvalue < _CLEAR and look.pvalue > ALPHA:
        notes.append(
            f"A first look gave {p_equals(first_pvalue)}, but the departure shrank as the other "
            "features were allowed to act in sharper ways, as it would if they confounded it. A "
            "regression or an additive model does not allow for that, and may reject this null."
        )
    carriers = look.scores.carriers
    if look.pvalue > _CLEAR and carriers < min(_FEW_UNITS, _OF_ALL * n_units):
        notes.append(
            f"A few extreme responses hold most of the variation: in effect {round(carriers)} of "
            f"the {n_units:,} independent units. That limits how small this p-value can be. A "
            "contrast, or a test of the response's log or ranks, may show more."
        )
    return notes
