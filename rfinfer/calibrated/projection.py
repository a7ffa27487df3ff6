"""Step 3, orthogonalising: choose the null functions to project off."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .rows import Block, cluster_starts
from .terms import orthonormaliser

_NEGLIGIBLE_POOL = 0.04  # of the rows: projecting off so few functions costs little power
_MAY_LEAK, _CLEARLY_LEAKS, _CLEARLY_LEAKS_ALONE = 1.0, 4.5, 9.0  # standard deviations above chance
_EXPLAINS_RESPONSE = 9.0  # a squared z-score


class Crosses(NamedTuple):
    null_null: np.ndarray
    null_psi: np.ndarray
    null_residuals: np.ndarray
    psi_psi: np.ndarray
    residual_squares: float


class Projection(NamedTuple):
    to_basis: np.ndarray
    psi_on_basis: np.ndarray
    residuals_on_basis: np.ndarray


def crosses_of(block: Block) -> Crosses:
    null, psi, residuals, _ = block
    return Crosses(
        null @ null.T, null @ psi.T, null @ residuals, psi @ psi.T, residuals @ residuals
    )


def choose_projection(
    crosses: Crosses, parts: Sequence[slice], n_fitted: int, block: Block | None
) -> Projection:
    """Keep the fit's terms, and the pool's where they could carry bias into the scores.

    Each function projected off costs about 1 / n of the signal. That matters only if
    the rows are few enough to form one `block`.
    """
    to_basis, source = orthonormaliser(crosses.null_null)
    psi, residuals = to_basis @ crosses.null_psi, to_basis @ crosses.null_residuals
    keep = np.ones(len(source), dtype=bool)
    n_kept = np.count_nonzero(source < n_fitted)
    if block is not None and len(source) - n_kept > _NEGLIGIBLE_POOL * len(block.residuals):
        spare_rows = max(len(block.residuals) - len(source), 1)
        variance = max(crosses.residual_squares - residuals @ residuals, 0) / spare_rows
        basis = to_basis @ block.null
        unfitted = block.psi - psi[:n_kept].T @ basis[:n_kept]
        keep[n_kept:] = (residuals[n_kept:] ** 2 > _EXPLAINS_RESPONSE * variance) | _leaks(
            basis[n_kept:], psi[n_kept:], unfitted, parts, block.clusters
        )
    return Projection(to_basis[keep], psi[keep], residuals[keep])


def _leaks(
    pool: np.ndarray,
    overlaps: np.ndarray,
    psi: np.ndarray,
    parts: Sequence[slice],
    clusters: np.ndarray | None,
) -> np.ndarray:
    """Which orthonormal pool functions overlap psi by more than chance.

    With independent features psi is already orthogonal to the null class, and none does.
    """
    scores = []
    for part in parts:
        gram = psi[part] @ psi[part].T
        chance = _chance_overlap(pool, psi[part], clusters)
        deviation = chance * np.sqrt(2 * np.vdot(gram, gram)) / (np.trace(gram) or 1)
        overlap = np.einsum("ij,ij->i", overlaps[:, part], overlaps[:, part])
        scores.append((overlap - chance) / (deviation + 1e-300))
    scores_from = np.cumsum(np.array(scores)[:, ::-1], axis=1)[:, ::-1]
    together = (scores_from / np.sqrt(np.arange(len(pool), 0, -1))).max(axis=0)
    alone = np.max(scores, axis=0)
    if together[0] < _CLEARLY_LEAKS and alone.max() < _CLEARLY_LEAKS_ALONE:
        return alone > _CLEARLY_LEAKS
    # Keep the simplest functions, until the rest overlap no more than by chance.
    return (alone > _MAY_LEAK) | np.logical_and.accumulate(together > 0)


def _chance_overlap(pool: np.ndarray, psi: np.ndarray, clusters: np.ndarray | None) -> np.ndarray:
    """Each function's expected squared overlap with psi, if they were unrelated."""
    if clusters is None:
        return pool**2 @ np.einsum("ij,ij->j", psi, psi)
    starts = cluster_starts(clusters)
    by_psi = [(np.add.reduceat(pool * row, starts, axis=1) ** 2).sum(axis=1) for row in psi]
    return np.sum(by_psi, axis=0)
