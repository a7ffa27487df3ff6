"""Undo the shrinkage that a fit gives its own residuals, before they estimate a variance."""

import numpy as np

_MOST_LEVERAGE = 0.99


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

    def inflation(leverage: np.ndarray) -> np.ndarray:
        return (1 - np.clip(leverage, 0, _MOST_LEVERAGE)) ** -power

    if clusters is None:
        return residuals * inflation(np.einsum("ij,ij->j", basis, basis) / counts)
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
        along *= inflation(leverages) - 1
        adjusted[..., rows] += np.einsum("crd,...cd->...cr", directions, along)
    return adjusted
