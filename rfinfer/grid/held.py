"""Nuisance covariates that `at=` holds at chosen values."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..data import Dataset
from ..errors import DataError, OptionError
from .given import read_values
from .ranks import Ranks

_WINDOW_SHARE = 1 / 3
_FEWEST_WINDOW_ROWS = 100


def held_values(at: Mapping[Any, Any], data: Dataset, doubts: list[str]) -> dict[int, float]:
    """The coded value of each held column."""
    coded = read_values("at", at, data, doubts)
    for column, values in coded.items():
        if len(values) != 1:
            raise OptionError(
                f"at= gives {len(values)} values for {data.features[column].name!r}. "
                "Give one, or use grid= for several."
            )
    return {column: float(values[0]) for column, values in coded.items()}


def rows_near(held: Mapping[int, float], data: Dataset, ranks: Ranks) -> tuple[np.ndarray, str]:
    """The rows in a window around the held values, and that window in words.

    No row sits exactly at a continuous value, so the calibrated test states and
    tests its null throughout the window. Categories must match exactly.
    """
    distance = np.zeros(data.n_rows)
    for column, value in held.items():
        gap = np.abs(ranks.positions[:, column] - ranks.locate(column, np.array([value])))
        if data.features[column].labels:
            gap = np.where(data.values[:, column] == value, 0, np.inf)
        distance = np.maximum(distance, gap)
    reachable = np.sort(distance[np.isfinite(distance)])
    wanted = min(len(reachable), max(_FEWEST_WINDOW_ROWS, int(_WINDOW_SHARE * len(reachable))))
    rows = np.flatnonzero(distance <= (reachable[wanted - 1] + 1e-12 if wanted else 0))

    window = data.subset(rows)
    if window.is_too_small:
        raise DataError(
            f"The {len(rows)} rows that match at= are too few or too alike to test. "
            "Hold fewer features, or use commoner values."
        )
    ranges = []
    for column in held:
        values, feature = window.values[:, column], data.features[column]
        ends = feature.format(np.unique([values.min(), values.max()]))
        ranges.append(f"{feature.name} {' to '.join(ends)}")
    return rows, f"{len(rows):,} of {data.n_rows:,}, with {', '.join(ranges)}"
