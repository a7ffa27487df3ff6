"""Turn dependence in time or space into clusters, and notice a series that was not declared."""

import numpy as np

from .. import limits
from ..data import Dataset

_FEWEST_BLOCKS = 9
_CLEAR = 2.5  # standard deviations
_BLOCK_OVER_REACH = 3.0
_REACH_OVER_DETECTED = 1.4
_SERIAL_CLEAR, _SERIAL_CORRELATION = 3.0, 0.12
SERIES_WARNING = (
    "Successive rows are alike, as in a time series or in clustered data, so p-values may be far "
    "too small, and intervals too narrow. Name the column that orders the rows with time=, or "
    "the one that identifies their clusters with groups=."
)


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


def looks_like_a_series(
    order: np.ndarray, table: np.ndarray, lead: np.ndarray, residuals: np.ndarray
) -> bool:
    """Whether scores of successive rows covary.

    `order` gives each row's place among the user's, and `table` its response and then features.
    """
    table, lead, residuals = (values[order.argsort()] for values in (table, lead, residuals))
    if _is_in_runs(table[:, 0]) or _is_sorted(np.diff(table, axis=0)):
        return False
    for values in (residuals, lead * residuals):
        values = values - values.mean()
        products = values[1:] * values[:-1]
        least = max(_SERIAL_CLEAR * np.linalg.norm(products), _SERIAL_CORRELATION * values @ values)
        if products.sum() <= least:
            return False
    return True


def _is_in_runs(response: np.ndarray) -> bool:
    """Whether it has a few values, each in one run, as when a table is filed by class."""
    return int(np.count_nonzero(np.diff(response))) < len(np.unique(response)) <= limits.CLASSES


def _is_sorted(steps: np.ndarray) -> bool:
    """Whether rows were sorted by the response, perhaps within groups, rather than grew by it."""
    in_a_cell = ~steps[:, 1:].any(axis=1)
    steps = steps[in_a_cell if in_a_cell.mean() > 0.5 else slice(None), 0]
    steps = steps * np.sign(np.sign(steps).sum())
    onward, back = steps[steps > 0], -steps[steps < 0]
    if len(onward) <= 4 * len(back):
        return False
    # Sorted values turn back only by a leap to the next group, and their gaps are most uneven.
    stumbles = np.count_nonzero(back < 5 * np.median(onward))
    return bool(
        stumbles <= 0.02 * len(onward) and steps[steps >= 0].std() > 0.7 * steps[steps >= 0].mean()
    )
