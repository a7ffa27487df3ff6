"""Sums over groups of rows, along an array's last axis."""

from collections.abc import Iterable
from typing import Any

import numpy as np

Tally = dict[str, Any]  # sums, which add up over parts of the rows


def added(tallies: Iterable[Tally]) -> Tally:
    total: Tally = {}
    for tally in tallies:
        total |= {name: total.get(name, 0) + value for name, value in tally.items()}
    return total


def by_cluster(values: np.ndarray, clusters: np.ndarray | None) -> np.ndarray:
    """For the clusters that occur, in order. With none, the values as they are."""
    if clusters is None:
        return values
    order = clusters.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(clusters[order], prepend=-1))
    return np.add.reduceat(values.take(order, axis=-1), starts, axis=-1)


def by_level(values: np.ndarray, codes: np.ndarray, n_levels: int) -> np.ndarray:
    """For every level, with zeros for those that do not occur."""
    sums = np.zeros((*values.shape[:-1], n_levels))
    sums[..., np.unique(codes)] = by_cluster(values, codes)
    return sums
