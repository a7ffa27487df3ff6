"""A step in a curve, which is kept only on overwhelming evidence."""

import numpy as np

from ..adjustment import Atom, Fit
from .curves import TermSet

_OVERWHELMING = 5.0  # a z-score, beside the smooth curve
_CUTS = np.linspace(0.03, 0.97, 189)
_APART = 0.05  # in ranks. Two steps close together are a spike.


def clear_step(fit: Fit, column: int, noise: float, others: list[TermSet]) -> list[TermSet]:
    """The clearest step that the fit leaves, apart from the `others`, or none."""
    positions, residuals = fit.points.positions[column], fit.working.residuals
    cuts = np.unique(np.quantile(positions, _CUTS, method="lower"))
    for block in others:
        cuts = cuts[np.abs(cuts - block.terms[0][0].value) > _APART]
    steps = (positions > cuts[:, None]) * fit.working.root
    left = fit.off(steps)
    sums, information = residuals @ steps.T, np.maximum(np.sum(left * steps, axis=1), 1e-9)
    # What each step would leave, since a large one's own misfit must not pass for noise.
    remains = residuals[:, None] - (sums / information)[:, :, None] * left
    by_unit = fit.sample.sampling.totals(left * remains)
    variances = np.maximum(noise * information, np.sum(by_unit**2, axis=2))
    scores = np.mean(sums**2 / (variances + 1e-300), axis=0)
    if scores.max(initial=0) < _OVERWHELMING**2:
        return []
    return [TermSet([(Atom(column, "step", float(cuts[scores.argmax()])),)])]
