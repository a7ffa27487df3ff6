"""Fixed effects enter the forest as an offset, which the smooth adjustment estimates."""

from collections.abc import Sequence

import numpy as np

from ..adjustment import Adjuster
from ..data import Dataset
from ..grid import Ranks
from ..parallel import one_blas_thread

_LOWEST = -25.0  # on the log scale, for a unit with no events


def fitted_intercepts(data: Dataset) -> tuple[np.ndarray, ...]:
    """Each level's, for each fixed effect, on the scale of the link."""
    with one_blas_thread():
        ranks = Ranks(data.values, data.n_categories, data.frequencies)
        adjuster = Adjuster(data, ranks, "smooth", for_tests=False)
        rows, scale = adjuster.samples.all, adjuster.samples.scale
        found = rows.intercepts.fitted(rows.response, adjuster.unrestricted.links(rows.points))
    lowest = -np.inf if rows.response.is_linear else _LOWEST
    return tuple(scale * np.maximum(intercepts[0], lowest) for intercepts in found)


def offset_of(intercepts: Sequence[np.ndarray], levels: np.ndarray) -> np.ndarray:
    """For rows whose `levels` are (row, fixed effect)."""
    parts = (by_level[codes] for by_level, codes in zip(intercepts, levels.T, strict=True))
    return sum(parts, np.zeros(len(levels)))
