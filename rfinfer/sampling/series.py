"""Notice a series that was not declared."""

import numpy as np
import pandas as pd

from .. import limits

_SERIAL_CLEAR, _SERIAL_CORRELATION = 3.0, 0.12
_MONOTONE = 0.99
SERIES_WARNING = (
    "Successive rows are alike, as in a time series or in clustered data, so p-values may be far "
    "too small, and intervals too narrow. Name the column that orders the rows with time=, or "
    "the one that identifies their clusters with groups=."
)


def looks_like_a_series(
    order: np.ndarray,
    table: np.ndarray,
    lead: np.ndarray,
    residuals: np.ndarray,
    decoys: np.ndarray,
) -> bool:
    """Whether scores of successive rows covary.

    `order` gives each row's place among the user's, and `table` its response and then features.
    `decoys` are the fit's residuals for pure noise. Along a trend, a fit makes those alternate.
    """
    rows = np.unique(order, return_index=True)[1]  # the copies of a counted row are no series
    table, lead, residuals, decoys = table[rows], lead[rows], residuals[rows], decoys[:, rows]
    by_chance = np.vdot(decoys[:, 1:], decoys[:, :-1]) / (np.vdot(decoys, decoys) + 1e-300)
    of_lead = _serial(lead)
    of_residuals = _serial(residuals) - by_chance
    of_scores = _serial(lead * residuals) - by_chance * of_lead
    least = max(_SERIAL_CLEAR / np.sqrt(len(rows)), _SERIAL_CORRELATION)
    if min(of_residuals, of_scores) <= least or _is_in_runs(table[:, 0]):
        return False
    # Growth looks like sorting, which shares one unit of correlation between the fit and the rest.
    is_one_trend = abs(np.corrcoef(_ranks(table[:, 0]), range(len(rows)))[0, 1]) > _MONOTONE
    outgrows_sorting = is_one_trend and of_lead + of_residuals > 1 + least
    return bool(outgrows_sorting or not _is_sorted(np.diff(table, axis=0)))


def _serial(values: np.ndarray) -> float:
    """The lag-one correlation of the ranks, where a compounding series' last rows do not rule."""
    ranks = _ranks(values)
    return float(ranks[1:] @ ranks[:-1] / (ranks @ ranks + 1e-300))


def _ranks(values: np.ndarray) -> np.ndarray:
    return pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2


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
