"""The paper's internal covariance estimate, accumulated without keeping predictions."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Sums(NamedTuple):
    """Sums over some trees of their predictions at N points."""

    counts: np.ndarray  # (anchor,)
    by_anchor: np.ndarray  # (anchor, N)
    products: np.ndarray  # (N, N), or its diagonal alone

    @classmethod
    def of(
        cls, predictions: np.ndarray, anchor: np.ndarray, n_anchors: int, diagonal: bool = False
    ) -> "Sums":
        from scipy.sparse import csc_array

        n_trees = len(anchor)
        layout = (np.ones(n_trees), anchor, np.arange(n_trees + 1))
        by_anchor = csc_array(layout, shape=(n_anchors, n_trees)) @ predictions
        counts = np.bincount(anchor, minlength=n_anchors)
        return cls(counts, by_anchor, _products(predictions, diagonal))


def mean_and_covariance(
    parts: Iterable[Sums], n_rows: int, subsample: int
) -> tuple[np.ndarray, np.ndarray]:
    """The forest's predictions, and their covariance (k^2 / n) zeta_1 + zeta_k / m."""
    remaining = iter(parts)
    counts, by_anchor, products = (array.copy() for array in next(remaining))
    for part in remaining:
        counts += part.counts
        by_anchor += part.by_anchor
        products += part.products

    diagonal, n_trees = products.ndim == 1, counts.sum()
    mean = by_anchor.sum(axis=0) / n_trees
    anchor_means = by_anchor / counts[:, None]
    zeta_1 = _products(anchor_means - anchor_means.mean(axis=0), diagonal) / (len(counts) - 1)
    products -= n_trees * _products(mean[None], diagonal)
    zeta_k = products / (n_trees - 1)
    return mean, subsample**2 / n_rows * zeta_1 + zeta_k / n_trees


def _products(rows: np.ndarray, diagonal: bool) -> np.ndarray:
    return np.einsum("ij,ij->j", rows, rows) if diagonal else rows.T @ rows
