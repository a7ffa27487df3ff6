"""The variance of a forest's predictions, corrected for Monte Carlo bias."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class UnitSums(NamedTuple):
    """Sums over some trees of their predictions, overall and by the units that they saw."""

    n_trees: int
    total: np.ndarray  # (point,)
    squares: np.ndarray  # (point,)
    units: np.ndarray  # the units that any of these trees saw
    counts: np.ndarray  # (unit,)
    by_unit: np.ndarray  # (unit, point)

    @classmethod
    def of(cls, predictions: np.ndarray, seen: np.ndarray) -> "UnitSums":
        from scipy.sparse import csc_array

        n_trees, per_tree = seen.shape
        units, place, counts = np.unique(seen.ravel(), return_inverse=True, return_counts=True)
        layout = (np.ones(seen.size), place, np.arange(n_trees + 1) * per_tree)
        by_unit = csc_array(layout, shape=(len(units), n_trees)) @ predictions
        squares = np.einsum("ij,ij->j", predictions, predictions)
        return cls(n_trees, predictions.sum(axis=0), squares, units, counts, by_unit)


def mean_and_corrected_variance(
    parts: Iterable[UnitSums], n_units: int, per_tree: int, n_points: int
) -> tuple[np.ndarray, np.ndarray]:
    """The infinitesimal jackknife less its Monte Carlo bias (Zhou, Mentch & Hooker 2021)."""
    n_trees, (total, squares) = 0, np.zeros((2, n_points))
    counts, by_unit = np.zeros(n_units), np.zeros((n_units, n_points))
    for part in parts:
        n_trees += part.n_trees
        total += part.total
        squares += part.squares
        counts[part.units] += part.counts
        by_unit[part.units] += part.by_unit

    mean = total / n_trees
    tree_variance = np.maximum(squares - n_trees * mean**2, 0) / (n_trees - 1)
    covariances = (by_unit - counts[:, None] * mean) / n_trees
    share = counts / n_trees
    bias = np.sum(share * (1 - share)) * tree_variance / n_trees
    jackknife = np.einsum("ij,ij->j", covariances, covariances) - bias
    jackknife = _kept_positive(jackknife, bias * np.sqrt(2 / np.count_nonzero(counts)))
    without_replacement = n_units * (n_units - 1) / (n_units - per_tree) ** 2
    return mean, without_replacement * jackknife + tree_variance / n_trees


def _kept_positive(estimate: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The posterior mean of a variance, given a noisy estimate and a flat prior above zero."""
    from scipy.special import erfcx

    z = np.divide(estimate, noise, out=np.zeros_like(estimate), where=noise > 0)
    return np.maximum(estimate + noise * np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2)), 0)
