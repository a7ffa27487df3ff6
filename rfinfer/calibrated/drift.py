"""Whether a departure shrinks as the adjustment grows, as a confounder's would.

A real effect keeps its size, and is only measured less well. This is Hausman's comparison.
"""

from typing import NamedTuple

import numpy as np

from ..adjustment import Adjuster, Fit
from ..errors import Doubt
from .look import Look, Looker

DEPENDS_ON_ADJUSTMENT = "The verdict depends on how richly the other features are adjusted for"
NOT_SMOOTH = "The data cast doubt on the assumption of smoothness"
CLEAR_FALL = 2.0  # standard errors
_MOSTLY_KEPT = 0.8
_GONE, _BEYOND_DOUBT = 1.3, 7.0  # standard errors
_PLAUSIBLE, _SLIGHT = 6.0, 4.0  # a tree node's squared z-score
_PASSES = 2


class Drift(NamedTuple):
    """The share of a departure that was `kept`, and z-scores of its `fall` and what is `left`."""

    kept: float
    fall: float
    left: float


def drift(look: Look, before: Fit, after: Fit) -> Drift:
    shape, reading = look.departure
    weights, sizes = [], []
    for fit in dict.fromkeys([before, after]):
        left = fit.off(shape * fit.working.root)
        weights.append(left / (left @ left + 1e-300))
        sizes.append(weights[-1] @ (residuals := reading @ fit.working.residuals))
    first, last = np.array(sizes)[[0, -1]] * (np.sign(sizes[0]) or 1)
    influence = np.array([weights[0] - weights[-1], weights[-1]]) * residuals
    of_fall, of_last = np.sqrt(after.sample.sampling.variances(influence)[0]) + 1e-300
    return Drift(last / first if first else 1.0, (first - last) / of_fall, last / of_last)


def enlarged(adjuster: Adjuster, looker: Looker, look: Look, fit: Fit) -> Fit:
    """With what clearly predicts the departure or the residuals, and then with faint tree nodes."""
    fit = adjuster.fitted(adjuster.enlarged(fit, looker.membership, *_targets(look, fit)), fit)
    return _boosted(adjuster, looker, look, fit, np.vstack(_targets(look, fit))[:2], _PLAUSIBLE)


def _boosted(
    adjuster: Adjuster, looker: Looker, look: Look, fit: Fit, targets: np.ndarray, bar: float
) -> Fit:
    """With tree nodes that pass only the `bar`, if they could change the verdict.

    Faint steps come with clear ones. Where what is tested shows none, they would only fit noise.
    """
    if not fit.adjustment.is_rough or not _GONE < drift(look, fit, fit).left < _BEYOND_DOUBT:
        return fit
    passes = np.tile(targets, (_PASSES, 1))
    return adjuster.fitted(adjuster.boosted(fit, looker.membership, passes, bar), fit)


def _targets(look: Look, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """The weighted departure, and the residuals once it is fitted.

    Left in the residuals, a real effect would be shared out among terms that fit it by luck.
    """
    shape, residuals = look.departure[0] * fit.working.root, fit.working.residuals
    left = fit.off(shape)
    return shape[None], residuals - np.outer(residuals @ left / (left @ left + 1e-300), left)


def doubts_about_drift(adjuster: Adjuster, looker: Looker, look: Look, richest: Fit) -> list[str]:
    """For a rejection: follow the departure from the smooth adjustment to the `richest` tried."""
    null, smooth = (looker.membership, (), looker.lines), look.fit
    if adjuster.assume is not None:
        strict = adjuster.assuming(None)
        richest = enlarged(strict, looker, look, strict.fitted(strict.within(*null), smooth))
    elif drift(look, richest, richest).left < _BEYOND_DOUBT:
        smooth = adjuster.fitted(adjuster.assuming("smooth").within(*null), richest)
    targets = np.array([look.departure[0] * richest.working.root, richest.working.residuals[0]])
    richest = _boosted(adjuster.assuming(None), looker, look, richest, targets, _SLIGHT)
    kept, fall, left = drift(look, smooth, richest)
    if kept > _MOSTLY_KEPT or fall < CLEAR_FALL or left > _BEYOND_DOUBT:
        return []
    text = (
        f"{DEPENDS_ON_ADJUSTMENT}: the departure fell to {max(kept, 0):.0%} of its size as the "
        "adjustment grew, and a richer one still might remove it. Treat this rejection as "
        "tentative."
        if adjuster.assume is None
        else f"{NOT_SMOOTH}: the other features act in ways that a smoother misses, and allowing "
        f"for those leaves {max(kept, 0):.0%} of the departure. Treat this rejection as tentative, "
        "and report the strict test beside it."
    )
    return [Doubt("tentative", None, text)]
