"""Turn dependence in time or space into clusters."""

import numpy as np

from ..data import Dataset

_FEWEST_BLOCKS = 9
_CLEAR = 2.5  # standard deviations
_BLOCK_OVER_REACH = 3.0
_REACH_OVER_DETECTED = 1.4


def neighbourhoods(
    data: Dataset, rows: np.ndarray, residuals: np.ndarray
) -> tuple[np.ndarray, float]:
    """Each row's block of neighbours, and the reach. `residuals` are those of `rows`.

    A block spans all the groups of a panel, since they may share each period's shocks.
    """
    assert data.coordinates is not None
    places = data.coordinates - data.coordinates.min(axis=0)
    extent, reach, together = float(places.max()), data.reach, np.zeros(data.n_rows, dtype=np.intp)
    if reach is None:
        ways = [together[rows]]
        if data.clusters is not None:
            ways.append(series := np.unique(data.clusters[rows], return_inverse=True)[1])
            residuals = residuals - (np.bincount(series, residuals) / np.bincount(series))[series]
        widest = max(_widest_dependence(places[rows], way, residuals) for way in ways)
        reach = _REACH_OVER_DETECTED * widest

    # Blocks several reaches wide lose little covariance at their borders, but must be enough.
    width, n_places = max(_BLOCK_OVER_REACH * reach, 1e-9 * extent), len(np.unique(places, axis=0))
    while True:
        labels = np.unique(_cells(places, together, width)[0], return_inverse=True)[1]
        effective = data.n_rows**2 / np.sum(np.bincount(labels) ** 2)
        is_narrowest = width <= (data.reach or 1e-9 * extent) or labels.max() + 1 == n_places
        if effective >= 0.85 * _FEWEST_BLOCKS or is_narrowest:
            return labels, reach if data.reach else min(reach, width)
        width = max(width / 1.1, data.reach or 0)


def _cells(places: np.ndarray, series: np.ndarray, width: float) -> tuple[np.ndarray, list[int]]:
    """Number equal cells of about this width, and give the step to the next along each axis."""
    extents = places.max(axis=0)
    counts = np.maximum(np.round(extents / width), 1).astype(np.int64)
    cells = series.astype(np.int64)
    steps: list[int] = []
    for along, extent, count in zip(places.T, extents, counts.tolist(), strict=True):
        place = np.minimum(along / (extent or 1) * count, count - 1).astype(np.int64)
        cells, steps = cells * (count + 1) + place, [*(step * (count + 1) for step in steps), 1]
    return cells, steps


def _widest_dependence(places: np.ndarray, series: np.ndarray, residuals: np.ndarray) -> float:
    """The widest cell at which adjacent cells' residuals clearly covary, or 0 if none does."""
    extent, residuals = places.max(), residuals - residuals.mean()
    width, n_places = extent / 2, len(np.unique(places, axis=0))
    while width > 1e-6 * extent:
        cells, steps = _cells(places, series, width)
        occupied, labels = np.unique(cells, return_inverse=True)
        sums = np.bincount(labels, residuals)
        products = []
        for step in steps:
            next_to = np.minimum(np.searchsorted(occupied, occupied + step), len(occupied) - 1)
            products.append((sums * sums[next_to])[occupied[next_to] == occupied + step])
        joined = np.concatenate(products)
        if joined.sum() > _CLEAR * np.linalg.norm(joined):
            return float(width)
        # Clumps have no adjacent cells, so dependence shows only between a cell's own rows.
        within = sums**2 - np.bincount(labels, residuals**2)
        if len(joined) < len(occupied) / 2 and within.sum() > _CLEAR * np.linalg.norm(within):
            return float(width / _BLOCK_OVER_REACH)
        if len(occupied) > 0.9 * n_places * (series.max() + 1):
            break
        width /= 2**0.5
    return 0.0
