"""What trees are grown from: settings, and data packed for fast sorting."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class TreeSettings:
    """Stopping rules and the number of features tried per split (None: all)."""

    max_features: int | None = None
    min_samples_split: int = 3
    min_samples_leaf: int = 1
    max_depth: int | None = None

    @property
    def smallest_splittable(self) -> int:
        return max(self.min_samples_split, 2 * self.min_samples_leaf)

    def describe_stopping(self) -> str:
        depth = "" if self.max_depth is None else f", max depth {self.max_depth}"
        return f"min split {self.min_samples_split}, min leaf {self.min_samples_leaf}{depth}"


class TrainingSet:
    """Features and response, with one extra row that pads small nodes.

    Each value is packed with its row as ``rank << row_bits | row``, so one
    integer sort orders a node's rows, reveals ties and carries the row along.
    The padding row sorts last and has response 0.

    Parameters
    ----------
    features : (n, p) array
        Unordered categories are coded 0, 1, ...
    response : (n,) array
    n_categories : (p,) array
        The number of categories of each feature, or 0 if it is ordered.
    """

    def __init__(self, features: np.ndarray, response: np.ndarray, n_categories: np.ndarray):
        self.n_rows, self.n_features = features.shape
        self.features = np.ascontiguousarray(features, dtype=float)
        self.n_categories = np.asarray(n_categories)

        self.centre = float(np.median(response))
        self.scale = float(np.abs(response - self.centre).mean()) or 1.0
        self.response = np.append((response - self.centre) / self.scale, 0.0)

        self.row_bits = self.n_rows.bit_length()
        self.row_mask = (1 << self.row_bits) - 1
        key_type = np.uint32 if self.row_bits <= 16 else np.int64
        rows = np.arange(self.n_rows + 1)
        self.keys = np.empty((self.n_features, self.n_rows + 1), dtype=key_type)
        self.has_ties = bool(self.n_categories.any())
        for feature, column in enumerate(self.features.T):
            distinct, ranks = np.unique(column, return_inverse=True)
            self.has_ties |= len(distinct) < self.n_rows
            self.keys[feature] = np.append(ranks, self.n_rows) << self.row_bits | rows
