"""How large a departure is, and where: a description of the look that gave the p-value."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Points
from ..grid import Design
from .look import Look, Looker


class Departure(NamedTuple):
    """On the grid, with its mean square over the rows, less that of noise."""

    values: np.ndarray
    standard_errors: np.ndarray
    mean_square: float


def estimate(
    looker: Looker,
    look: Look,
    design: Design,
    at_grid: Points,
    precisions: np.ndarray | None,
    reading: np.ndarray,
) -> Departure:
    """Regress the residuals on a scale's shapes, and on any chosen one that was found.

    It is the middle scale, unless a later one gave the p-value. `reading` combines the links
    into the one that is described.
    """
    scores, scale = look.scores, look.usable[min(len(look.usable) // 2, 1)]
    scale = max([scale, *(k for k in look.usable if scores.scales[k] is look.view)])
    part, places = scores.scales[scale].part, np.arange(len(scores.sums))
    rows, shapes = places[part], looker.smoothers[scale].evaluate(at_grid.positions)
    ridge = _ridge(scores.sums[part], scores.covariance[part, part], scores.gram[part, part])
    penalties = np.full(len(rows), ridge)
    if look.found is not None:
        rows = np.append(rows, places[look.view.part])
        shapes = np.vstack([shapes, look.found.at(at_grid)])
        penalties = np.append(penalties, 1e-6 * np.diag(scores.gram)[look.view.part])

    chosen = np.ix_(rows, rows)
    inverse = np.kron(np.eye(len(shapes)), reading) @ np.linalg.inv(
        scores.gram[chosen] + np.diag(penalties)
    )
    coefficients = inverse @ scores.sums[rows]
    covariance = inverse @ scores.covariance[chosen] @ inverse.T
    # The size is averaged over rows as the design weighs them, whatever their noise.
    undo = 1.0 if precisions is None else precisions[look.fit.sample.rows] ** -0.5
    at_rows = look.left_of(rows[:: scores.n_links] // scores.n_links) * undo
    moments = at_rows @ at_rows.T / np.sum((look.fit.working.root * undo) ** 2)
    mean_square = np.vdot(moments, np.outer(coefficients, coefficients) - covariance)
    least = _least_squares_seen(look) * np.trace(moments) / np.trace(scores.gram[chosen])

    shapes = design.departure(shapes.T)
    variances = np.einsum("ij,ij->i", shapes @ covariance, shapes)
    return Departure(
        shapes @ coefficients, np.sqrt(np.maximum(variances, 0)), float(max(mean_square, least, 0))
    )


def _ridge(sums: np.ndarray, covariance: np.ndarray, gram: np.ndarray) -> float:
    """Undo as much of the forest's shrinkage as the signal supports, by the method of moments.

    At least half of the smoothest shape is kept.
    """
    strengths, noise = np.linalg.eigvalsh(gram), np.trace(covariance)
    signal = (sums @ sums - noise) / (strengths @ strengths)
    ridge = noise / strengths.sum() / signal if signal > 0 else np.inf
    return float(np.clip(ridge, 1e-6 * strengths[-1], strengths[-1]))


def _least_squares_seen(look: Look) -> float:
    """The least departure that explains the strongest test, when noise elsewhere hides it."""
    scores, view = look.scores, look.view
    sums, noise = view(scores.sums), np.trace(view(view(scores.covariance).T))
    return (sums @ sums - noise) / np.linalg.eigvalsh(view(view(scores.gram).T))[-1]
