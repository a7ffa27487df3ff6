"""Choose how much the forest smooths, from a pilot's out-of-bag predictions."""

import numpy as np

from ..families import FAMILIES, Labels
from ..trees.binned import GrownTrees
from .halves import Unseen
from .targets import TargetScale
from .variance import pooled

_SHRINKAGES = (0, 0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256)
_PATIENCE = 2
_MOST_STRETCH = 1.25


def best_smoothing(
    labels: Labels,
    weights: np.ndarray,
    rows: np.ndarray,
    reached: list[tuple[GrownTrees, Unseen]],
    scale: TargetScale,
    n_trees: int,
) -> tuple[float, TargetScale]:
    """The shrinkage of leaves that suits a forest of `n_trees`, and its scale.

    `reached` holds batches of trees, with the leaves that `rows` reach out of bag.
    """
    y, weights = labels.y[..., rows], weights[rows]
    offset = labels.offset[rows] - labels.intercept  # which the scale adds back
    # Stretching a probability or a rate could take it to zero.
    may_stretch = FAMILIES[scale.family].is_linear and not np.isin(labels.y, (0, 1)).all()
    count = sum(len(unseen.leaves) for _, unseen in reached)

    def error_and_scale(shrinkage: float) -> tuple[float, TargetScale]:
        values = [unseen.values(trees.packed(shrinkage)) for trees, unseen in reached]
        mean, deviations = pooled(np.concatenate(values, axis=1))
        # The pilot's Monte Carlo variance, beyond what the whole forest will have.
        surplus = (deviations**2).sum(axis=-2) / (count - 1) * (1 / count - 1 / n_trees)
        tuned = scale
        if may_stretch:
            residual = (y - scale.response(mean, offset)[0]) / scale.spread
            tuned = _stretched(scale, mean, mean + residual, surplus, weights)
        fitted, slope = tuned.response(mean, offset)
        squares = ((y - fitted) / scale.spread) ** 2 - (slope / scale.spread) ** 2 * surplus
        return float(np.average(np.atleast_2d(squares).sum(axis=0), weights=weights)), tuned

    tried, best = [], 0
    for place, shrinkage in enumerate(_SHRINKAGES):
        tried.append(error_and_scale(shrinkage))
        best = place if tried[place][0] < tried[best][0] else best
        if place - best >= _PATIENCE:
            break
    return _SHRINKAGES[best], tried[best][1]


def _stretched(
    scale: TargetScale,
    fitted: np.ndarray,
    target: np.ndarray,
    surplus: np.ndarray,
    weights: np.ndarray,
) -> TargetScale:
    """Averaging draws a forest towards the mean. Undo that, by the target's slope on the fit."""
    middle = np.average(fitted, weights=weights)
    variance = np.average((fitted - middle) ** 2 - surplus, weights=weights)
    covariance = np.average((fitted - middle) * target, weights=weights)
    stretch = min(covariance / variance, _MOST_STRETCH) if covariance > variance > 0 else 1
    centre = scale.centre + scale.spread * (1 - stretch) * middle
    return scale._replace(centre=float(centre), spread=float(scale.spread * stretch))
