"""The diagonal of Appendix A's W."""

from typing import Any

import numpy as np

from ..errors import DataError, OptionError, listed, shown
from ..formula import Hypothesis
from ..options import choice
from .density import density, rows_in_category_cells
from .design import Design
from .grid import Grid
from .ranks import Ranks


def weighted_design(
    hypothesis: Hypothesis,
    grid: Grid,
    ranks: Ranks,
    asked: Any,
    default: str,
    row_weights: np.ndarray | None = None,
) -> tuple[Design, str]:
    """The design under the weights asked for, and their name.

    A combination of categories that never occurs gets weight zero.
    """
    asked = default if asked is None else asked
    if not isinstance(asked, str):
        weights, asked = _checked(asked, grid), "given"
    elif choice("grid_weights", asked, ("uniform", "density")) == "uniform":
        weights = np.ones(len(grid.index))
    else:
        weights = density(grid, ranks, row_weights)
        weights /= weights.mean() or 1.0
        weights[weights < 1e-9] = 0.0
    weights *= rows_in_category_cells(grid, ranks) > 0

    lines = _linear_values(hypothesis, grid)
    design = Design(grid.index, hypothesis.components, weights, lines) if weights.any() else None
    if design is None or design.df == 0:
        names = [name for f in hypothesis.tested_factors for name in hypothesis.factors[f]]
        raise DataError(
            f"The data cannot answer this: the null fits all {np.count_nonzero(weights)} usable "
            f"grid points exactly. Either {listed(names)} cannot vary separately from the other "
            "features (as with nested categories), or grid and grid_weights leave too few points. "
            "Condition on fewer features, or widen the grid."
        )
    return design, asked


def _linear_values(hypothesis: Hypothesis, grid: Grid) -> np.ndarray | None:
    factors = [hypothesis.groups.index((feature,)) for feature in hypothesis.linear]
    lines = [grid.levels[factor][grid.index[:, factor]] for factor in factors]
    return np.hstack(lines) if lines else None


def _checked(asked: Any, grid: Grid) -> np.ndarray:
    n_points = len(grid.index)
    try:
        weights = np.array(asked, dtype=float)
    except (TypeError, ValueError):
        raise OptionError(
            f'grid_weights={shown(asked)} is not allowed. Use "uniform", "density", or '
            f"{n_points} numbers, one per grid point."
        ) from None
    if weights.shape not in ((n_points,), grid.shape):
        raise OptionError(
            f"grid_weights has shape {weights.shape}, but the grid has {n_points} points "
            f"({' x '.join(map(str, grid.shape))}). Give one weight per point."
        )
    weights = weights.ravel()
    wrong = weights[~np.isfinite(weights) | (weights < 0)]
    if len(wrong) or not weights.any():
        raise OptionError(
            f"grid_weights contains {wrong[0] if len(wrong) else 'only zeros'}. "
            "Weights must be finite and not negative, and some must be positive."
        )
    return weights
