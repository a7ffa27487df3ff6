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
    """The forest's predictions, and their covariance (k^2 / n) zeta_1 + zeta_k / m.

    The first part is overwritten.
    """
    remaining = iter(parts)
    counts, by_anchor, products = next(remaining)
    for part in remaining:
        counts += part.counts
        by_anchor += part.by_anchor
        products += part.products

    diagonal, n_trees = products.ndim == 1, counts.sum()
    mean = by_anchor.sum(axis=0) / n_trees
    anchor_means = by_anchor / counts[:, None]
    # In place, since on a large grid each of these matrices takes hundreds of megabytes.
    covariance = products
    covariance -= _products(np.sqrt(n_trees) * mean[None], diagonal)
    covariance /= (n_trees - 1) * n_trees  # zeta_k / m
    deviations = anchor_means - anchor_means.mean(axis=0)
    covariance += _products(deviations * subsample / np.sqrt(n_rows * (len(counts) - 1)), diagonal)
    return mean, covariance


def _products(rows: np.ndarray, diagonal: bool) -> np.ndarray:
    return np.einsum("ij,ij->j", rows, rows) if diagonal else rows.T @ rows
