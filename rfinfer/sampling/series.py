"""Notice a series that was not declared."""

import numpy as np

from .. import limits

_SERIAL_CLEAR, _SERIAL_CORRELATION = 3.0, 0.12
SERIES_WARNING = (
    "Successive rows are alike, as in a time series or in clustered data, so p-values may be far "
    "too small, and intervals too narrow. Name the column that orders the rows with time=, or "
    "the one that identifies their clusters with groups=."
)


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
