"""Undo the shrinkage that a fit gives its own residuals, before they estimate a variance."""

import numpy as np

_MOST_LEVERAGE = 0.99


def unshrunk(
    residuals: np.ndarray, basis: np.ndarray, clusters: np.ndarray | None, power: float = 0.5
) -> np.ndarray:
    """Each unit's residuals times (I - H)^-power, where H is its block of the hat matrix.

    `basis` is orthonormal. A half gives the HC2 and CR2 estimates, and one the jackknife.
    """

    def inflation(leverage: np.ndarray) -> np.ndarray:
        return (1 - np.clip(leverage, 0, _MOST_LEVERAGE)) ** -power

    if clusters is None:
        return residuals * inflation(np.einsum("ij,ij->j", basis, basis))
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
        along = np.einsum("crd,cr->cd", directions, residuals[rows])
        adjusted[rows] += np.einsum("crd,cd->cr", directions, along * (inflation(leverages) - 1))
    return adjusted
