"""Remove from each row what its neighbours predict of it.

This is the working covariance of generalised estimating equations, in Vecchia's sparse form.
It need not be right, since the variance still comes from whole blocks. Neighbours may lie across
a block's border, or adjacent blocks would share whatever varies slowly.
"""

from itertools import product
from typing import Any

import numpy as np

_NEIGHBOURS = {1: 4, 2: 10}  # in time, and in space
_RANGES = (0.5, 1.5)  # times the reach
_SHARES = (0.3, 0.6, 0.8, 0.95)  # of the variance that neighbours have in common
_ROWS_TO_CHOOSE = 2_000
_ROWS_PER_BLOCK = 20_000


def whitener(places: np.ndarray, reach: float, residuals: np.ndarray) -> Any:
    """A sparse (row, row) matrix, or None if neighbours predict nothing."""
    from scipy.sparse import csr_array

    n_rows, places = len(places), (places - places.min(axis=0)) / reach
    neighbours = _earlier_neighbours(places)
    padded, some = np.append(residuals, 0), np.arange(0, n_rows, -(-n_rows // _ROWS_TO_CHOOSE))

    def deviance(parameters: tuple[float, float]) -> float:
        weights = _weights(places, neighbours[some], *parameters)
        whitened = np.sum(weights * padded[neighbours[some]], axis=1)
        return float(np.log(np.mean(whitened**2) + 1e-300) - 2 * np.mean(np.log(weights[:, 0])))

    best = min([(1.0, 0.0), *product(_RANGES, _SHARES)], key=deviance)
    if not best[1]:
        return None
    parts = np.array_split(neighbours, n_rows // _ROWS_PER_BLOCK + 1)
    weights, real = (
        np.vstack([_weights(places, part, *best) for part in parts]),
        neighbours < n_rows,
    )
    return csr_array((weights[real], (np.nonzero(real)[0], neighbours[real])), (n_rows, n_rows))


def _earlier_neighbours(places: np.ndarray) -> np.ndarray:
    """Each row, then its nearest predecessors. The number of rows pads them."""
    from scipy.spatial import KDTree

    n_rows, count = len(places), _NEIGHBOURS[places.shape[1]]
    turn = np.append(np.lexsort(places.T).argsort(), n_rows)
    near = KDTree(places).query(places, 2 * count + 4)[1]
    near[turn[near] >= turn[:-1, None]] = n_rows
    first = np.argsort(near == n_rows, axis=1, kind="stable")[:, :count]
    return np.column_stack([np.arange(n_rows), np.take_along_axis(near, first, axis=1)])


def _weights(places: np.ndarray, neighbours: np.ndarray, scale: float, share: float) -> np.ndarray:
    """Each row less its prediction, over its deviation, under an exponential covariance."""
    real, size = neighbours < len(places), neighbours.shape[1]
    own = places.take(neighbours, axis=0, mode="clip")
    distances = np.sqrt(
        sum((along[:, :, None] - along[:, None]) ** 2 for along in own.transpose(2, 0, 1))
    )
    covariance = share * np.exp(-distances / scale) * (real[:, :, None] & real[:, None])
    covariance[:, range(size), range(size)] = 1
    first = np.linalg.solve(covariance, np.broadcast_to(np.eye(size)[:, :1], (len(own), size, 1)))[
        ..., 0
    ]
    return first / np.sqrt(first[:, :1])
