"""Whether a departure shrinks as the adjustment grows, as a confounder's would.

A real effect keeps its size, and is only measured less well. This is Hausman's comparison.
"""

import numpy as np

from ..adjustment import Adjuster, Fit
from ..uncertainty import by_cluster
from .look import Look, Looker

DEPENDS_ON_ADJUSTMENT = "The verdict depends on how richly the other features are adjusted for"
NOT_SMOOTH = "The data contradict the assumption of smoothness"
_CLEAR_FALL = 2.0  # standard errors
_MOSTLY_KEPT = 0.7
_BEYOND_DOUBT = 6.0  # standard errors of the strict estimate


def doubts_about_drift(adjuster: Adjuster, looker: Looker, look: Look) -> list[str]:
    """For a rejection: compare the departure's size under the smooth and strict adjustments."""
    (shape, reading), null = look.departure, (looker.membership, (), looker.lines)
    smooth = strict = look.fit
    shape = shape / look.fit.working.root
    if adjuster.assume is None:
        if abs(np.divide(*_size(strict, shape, reading)[:2])) > _BEYOND_DOUBT:
            return []
        smooth = adjuster.fitted(adjuster.assuming("smooth").within(*null), look.fit)
    else:
        learner = adjuster.assuming(None)
        first = learner.fitted(learner.within(*null), look.fit)
        richer = learner.enlarged(first, looker.membership, (shape * first.working.root)[None])
        strict = learner.fitted(richer, first)
    (before, _, loose), (after, error, tight) = (_size(f, shape, reading) for f in (smooth, strict))
    residuals = reading @ strict.working.residuals
    spread = np.linalg.norm(by_cluster((loose - tight) * residuals, strict.sample.units.clusters))
    kept = after / before if before else 1.0
    if kept > _MOSTLY_KEPT or abs(before - after) < _CLEAR_FALL * spread:
        return []
    if adjuster.assume is None:
        return [
            f"{DEPENDS_ON_ADJUSTMENT}: the departure fell to {max(kept, 0):.0%} of its size as the "
            "adjustment grew, and a richer one still might remove it. Treat this rejection as "
            "tentative."
        ]
    return [
        f"{NOT_SMOOTH}: the other features act in ways that a smoother misses, and allowing for "
        f"those leaves {max(kept, 0):.0%} of the departure. Do not rely on this rejection: use the "
        "default, strict test."
    ] * bool(after / error * np.sign(before) < _BEYOND_DOUBT)


def _size(fit: Fit, shape: np.ndarray, reading: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The shape's coefficient, its standard error, and each row's weight in it."""
    left, residuals = fit.off(shape * fit.working.root), reading @ fit.working.residuals
    weights = left / (left @ left + 1e-300)
    error = np.linalg.norm(by_cluster(weights * residuals, fit.sample.units.clusters)) + 1e-300
    return float(weights @ residuals), float(error), weights
