"""Whether a departure shrinks as the adjustment grows, as a confounder's would.

A real effect keeps its size, and is only measured less well. This is Hausman's comparison.
"""

from typing import NamedTuple

import numpy as np

from ..adjustment import Adjuster, Fit
from ..uncertainty import by_cluster
from .look import Look, Looker

DEPENDS_ON_ADJUSTMENT = "The verdict depends on how richly the other features are adjusted for"
NOT_SMOOTH = "The data cast doubt on the assumption of smoothness"
_CLEAR_FALL = 2.0  # standard errors
_MOSTLY_KEPT = 0.7
_BEYOND_DOUBT = 6.0  # standard errors


class Drift(NamedTuple):
    """The share of a departure that was `kept`, and z-scores of its `fall` and what is `left`."""

    kept: float
    fall: float
    left: float


def drift(look: Look, before: Fit, after: Fit) -> Drift:
    shape, reading = look.departure
    shape, clusters = shape / look.fit.working.root, after.sample.units.clusters
    weights, sizes = [], []
    for fit in (before, after):
        left = fit.off(shape * fit.working.root)
        weights.append(left / (left @ left + 1e-300))
        sizes.append(weights[-1] @ (residuals := reading @ fit.working.residuals))
    first, last = np.array(sizes) * (np.sign(sizes[0]) or 1)
    of_fall, of_last = (
        np.linalg.norm(by_cluster(own * residuals, clusters)) + 1e-300
        for own in (weights[0] - weights[1], weights[1])
    )
    return Drift(last / first if first else 1.0, (first - last) / of_fall, last / of_last)


def doubts_about_drift(adjuster: Adjuster, looker: Looker, look: Look) -> list[str]:
    """For a rejection: compare the departure under the smooth and the strict adjustments."""
    null, smooth, strict = (looker.membership, (), looker.lines), look.fit, look.fit
    if adjuster.assume is not None:
        learner = adjuster.assuming(None)
        strict, shape = learner.fitted(learner.within(*null), smooth), look.departure[0]
        for enlarge in (learner.enlarged, learner.boosted):
            weighted = shape / smooth.working.root * strict.working.root
            strict = learner.fitted(enlarge(strict, looker.membership, weighted[None]), strict)
    elif drift(look, strict, strict).left < _BEYOND_DOUBT:
        smooth = adjuster.fitted(adjuster.assuming("smooth").within(*null), strict)
    kept, fall, left = drift(look, smooth, strict)
    if kept > _MOSTLY_KEPT or fall < _CLEAR_FALL or left > _BEYOND_DOUBT:
        return []
    if adjuster.assume is None:
        return [
            f"{DEPENDS_ON_ADJUSTMENT}: the departure fell to {max(kept, 0):.0%} of its size as the "
            "adjustment grew, and a richer one still might remove it. Treat this rejection as "
            "tentative."
        ]
    return [
        f"{NOT_SMOOTH}: the other features act in ways that a smoother misses, and allowing for "
        f"those leaves {max(kept, 0):.0%} of the departure. Treat this rejection as tentative, and "
        "report the strict test beside it."
    ]
