"""How large a departure is, and where: a description of the look that gave the p-value."""

from typing import NamedTuple

import numpy as np

from ..grid import Design
from .look import Look, Looker
from .terms import Points


class Departure(NamedTuple):
    """On the grid, with its mean square over the rows, less that of noise."""

    values: np.ndarray
    standard_errors: np.ndarray
    mean_square: float


def estimate(
    looker: Looker, look: Look, design: Design, at_grid: Points, precisions: np.ndarray | None
) -> Departure:
    """Regress the residuals on the middle scale's shapes, and on any branch that was found."""
    scale, scores = look.usable[min(len(look.usable) // 2, 1)], look.scores
    part = looker.parts[scale]
    rows, shapes = (
        list(range(part.start, part.stop)),
        looker.smoothers[scale].evaluate(at_grid.positions),
    )
    penalties = [
        _ridge(scores.sums[part], scores.covariance[part, part], scores.gram[part, part])
    ] * len(rows)
    if look.found is not None and looker.menus is not None:
        branch = look.branches[look.found - len(looker.blind)]
        lead = looker.menus.products([(*branch.lead, *branch.modifiers)], at_grid)
        rows, shapes, penalties = [*rows, look.found], np.vstack([shapes, lead]), [*penalties, 0.0]

    chosen = np.ix_(rows, rows)
    inverse = np.linalg.inv(scores.gram[chosen] + np.diag(penalties))
    coefficients, covariance = (
        inverse @ scores.sums[rows],
        inverse @ scores.covariance[chosen] @ inverse,
    )
    # The size is averaged over rows as the design weighs them, whatever their noise.
    basis = looker.null.basis
    undo = 1.0 if precisions is None else precisions[looker.samples.learning.rows] ** -0.5
    at_rows = basis.off(look.in_sample[rows]) * undo
    moments = at_rows @ at_rows.T / np.sum((basis.root * undo) ** 2)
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
    scores = look.scores
    view = scores.views[look.strongest]
    if look.found is not None:
        view = view._replace(part=slice(look.found, look.found + 1), evening=None)
    sums, noise = view(scores.sums), np.trace(view(view(scores.covariance).T))
    return (sums @ sums - noise) / np.linalg.eigvalsh(view(view(scores.gram).T))[-1]
