"""A `cbind` table of too few rows to halve is halved by its trials."""

from dataclasses import replace

import numpy as np

from ..data import Dataset
from ..data.dataset import FEWEST_ROWS


def halvable(data: Dataset) -> Dataset:
    """The same table, or if it is a small one of trials, counts of successes and of failures."""
    if data.trials is None or data.n_rows >= FEWEST_ROWS:
        return data
    counts = np.round(np.array([1 - data.y, data.y]) * data.sizes)
    outcome, rows = np.nonzero(counts)
    y, frequencies = outcome.astype(float), counts[outcome, rows]
    return replace(data.subset(rows), y=y, trials=None, frequencies=frequencies)


def by_row(values: np.ndarray, halved: Dataset, data: Dataset) -> np.ndarray:
    """Values for the rows of `halvable(data)`, averaged for the rows of `data`."""
    if data.trials is None or halved.trials is not None:
        return values
    counts, rows = halved.copies, halved.source_rows
    return (np.bincount(rows, counts * values) / np.bincount(rows, counts))[data.source_rows]
