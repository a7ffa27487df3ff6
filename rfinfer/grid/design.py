"""Appendix A of the paper: Z, W and D for any hypothesis."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..saving import saved_as
from .levels import row_labels

_STRIP = 500


@saved_as("design")
class Design:
    """The weighted ANOVA that separates the null from departures, on the grid.

    Attributes
    ----------
    Z : (N, P) array
        Indicators of each component's levels, then the values of each linear feature.
        Its columns span the null.
    W : (N, N) array
        The diagonal matrix of grid weights.
    D : (N, N) array
        The residual maker ``I - Z (Z'WZ)^- Z'W``. A point of weight zero is
        dropped: its row and column are zero.
    df : int
        The number of points with positive weight, less the rank of Z there.
    """

    _lines: np.ndarray | None = None  # (point, linear feature)

    def __init__(
        self,
        index: np.ndarray,
        components: Sequence[Sequence[int]],
        weights: np.ndarray,
        lines: np.ndarray | None = None,
    ):
        self._cells = [row_labels(index[:, list(factors)]) for factors in components]
        if lines is not None:
            self._lines = lines
        self.weights = weights
        self.kept = np.flatnonzero(weights)
        self.root_weights = np.sqrt(weights[self.kept] / weights.max())
        self.df = len(self.kept) - self._null_basis.shape[1]

    def __getstate__(self) -> dict[str, Any]:
        """Without the bases, which a long screen could not afford to keep for every test."""
        return {name: value for name, value in vars(self).items() if not name.endswith("_basis")}

    @cached_property
    def _null_basis(self) -> np.ndarray:
        from scipy.linalg import qr

        columns = self.Z[self.kept]
        if self._lines is not None:  # units must not decide the rank, and the constant is there
            lines = columns[:, -self._lines.shape[1] :]
            spread = np.ptp(lines, axis=0)
            lines[:] = (lines - lines.min(axis=0)) / np.where(spread > 0, spread, 1)
        # The rank is found without the weights, so that tiny ones cannot change df.
        basis, triangle, _ = qr(columns, mode="economic", pivoting=True)
        return basis[:, np.abs(np.diag(triangle)) > 1e-8]

    @cached_property
    def _weighted_basis(self) -> np.ndarray:
        from scipy.linalg import qr

        return qr(self.root_weights[:, None] * self._null_basis, mode="economic")[0]

    @property
    def Z(self) -> np.ndarray:
        blocks = [cells[:, None] == np.arange(cells.max() + 1) for cells in self._cells]
        return np.hstack(blocks if self._lines is None else [*blocks, self._lines]).astype(float)

    @property
    def W(self) -> np.ndarray:
        return np.diag(self.weights)

    @property
    def D(self) -> np.ndarray:
        return self.departure(np.eye(len(self.weights)))

    def departure(self, values: np.ndarray) -> np.ndarray:
        """``D @ values``, for values of shape (N, m), without forming D."""
        departure = np.zeros(values.shape)
        root = self.root_weights[:, None]
        departure[self.kept] = self.off_null(root * values[self.kept]) / root
        return departure

    def transform_covariance(self, covariance: np.ndarray) -> None:
        """Overwrite a covariance with ``D @ covariance @ D.T``, a strip at a time."""
        for side in (covariance, covariance.T):
            for strip in np.array_split(side, len(side) // _STRIP + 1, axis=1):
                strip[:] = self.departure(strip)

    def off_null(self, weighted: np.ndarray) -> np.ndarray:
        """Project columns over the kept points off the span of ``W^(1/2) Z``."""
        return weighted - self._weighted_basis @ (self._weighted_basis.T @ weighted)

    def contrasts(self) -> np.ndarray:
        """An orthonormal basis (N, df) of D's row space, which does not depend on W."""
        from scipy.linalg import qr

        contrasts = np.zeros((len(self.weights), self.df))
        contrasts[self.kept] = qr(self._null_basis)[0][:, self._null_basis.shape[1] :]
        return contrasts

    def __repr__(self) -> str:
        return f"Design(points={len(self.weights)}, df={self.df})"
