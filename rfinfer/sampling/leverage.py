"""Undo the shrinkage that a fit gives its own residuals, before they estimate a variance."""

import numpy as np

_MOST_LEVERAGE = 0.99
_DIRECTIONS, _MANY_TERMS = 12, 150
_SLIGHT = 0.1  # a leverage, which corrects a residual by a twentieth


def fixed_signs(count: int, length: int) -> np.ndarray:
    """Rows of random signs, in single precision, that do not depend on the user's seed."""
    return np.sign(np.random.default_rng(0).random((count, length), np.float32) - 0.5)


def hat_root(whitener: np.ndarray, terms: np.ndarray, by_row: bool) -> np.ndarray:
    """``whitener @ terms``, a root of the hat matrix, in single precision.

    `by_row`, it need only give the diagonal. With many terms, slight leverages are then estimated
    from a few fixed random directions, at a fraction of the cost. Their errors average out.
    """
    from scipy.linalg.blas import strmm

    def exact(values: np.ndarray) -> np.ndarray:
        return strmm(1, whitener.T, values.T, side=1).T

    whitener, terms = whitener.astype(np.float32, order="C"), terms.astype(np.float32, copy=False)
    if not by_row or len(terms) < _MANY_TERMS:
        return exact(terms)
    signs = fixed_signs(2 * _DIRECTIONS, len(terms))
    # One estimate picks the rows and another serves the rest, or those would be biased low.
    picking, leverages = np.mean(np.split((signs @ whitener @ terms) ** 2, 2), axis=1)
    high = np.flatnonzero(picking > _SLIGHT)
    if len(high):
        leverages[high] = np.sum(exact(terms.take(high, axis=1)) ** 2, axis=0)
    return np.sqrt(leverages)[None]


def inflation(leverage: np.ndarray | float, power: float = 0.5) -> np.ndarray:
    return (1 - np.clip(leverage, 0, _MOST_LEVERAGE)) ** -power


def unshrunk(
    residuals: np.ndarray,
    basis: np.ndarray,
    clusters: np.ndarray | None,
    power: float = 0.5,
    counts: np.ndarray | float = 1.0,
) -> np.ndarray:
    """Each unit's residuals times (I - H)^-power, where H is its block of the hat matrix.

    H is ``basis.T @ basis``. A half gives the HC2 and CR2 estimates, and one the jackknife.
    Without clusters, a row's leverage is shared among its `counts` copies.
    """
    if clusters is None:
        return residuals * inflation(np.einsum("ij,ij->j", basis, basis) / counts, power)
    order, adjusted = clusters.argsort(kind="stable"), residuals.copy()
    _, starts, sizes = np.unique(clusters[order], return_index=True, return_counts=True)
    for size in np.unique(sizes).tolist():
        rows = order[starts[sizes == size, None] + np.arange(size)]
        own = basis.T[rows]  # (cluster, row, function)
        if size <= len(basis):
            leverages, directions = np.linalg.eigh(own @ own.transpose(0, 2, 1))
        else:
            leverages, axes = np.linalg.eigh(own.transpose(0, 2, 1) @ own)
            directions = own @ axes / np.sqrt(np.maximum(leverages, 1e-6))[:, None]
        along = np.einsum("crd,...cr->...cd", directions, residuals[..., rows])
        along *= inflation(leverages, power) - 1
        adjusted[..., rows] += np.einsum("crd,...cd->...cr", directions, along)
    return adjusted


def with_totals_unshrunk(
    residuals: np.ndarray, root: np.ndarray, levels: np.ndarray, clusters: np.ndarray
) -> np.ndarray:
    """Undo what an intercept for each level takes from each cluster's total within that level.

    It takes the cluster's share of the level: half, where two clusters are matched. Each row's
    own share is left to be corrected for, as it is without clusters.
    """
    cells = np.unique(levels * (clusters.max() + 1) + clusters, return_inverse=True)[1]
    weights = root**2 + 1e-300
    of_cell, of_level = (np.bincount(codes, weights)[codes] for codes in (cells, levels))
    means = np.array([np.bincount(cells, own * root)[cells] for own in residuals]) / of_cell
    excess = inflation(of_cell / of_level) / inflation(weights / of_level) - 1
    return residuals + np.where(of_cell < of_level, excess, 0) * means * root
