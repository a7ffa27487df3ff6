"""Choose penalties by the marginal likelihood, as REML does."""

import numpy as np

from ..families import Working
from ..sampling import by_cluster
from .fit import inverse_root

_STEPS = 8
_LARGEST_RATIO = 100.0  # of the variances between and within clusters


def chosen_shrinkage(
    gram: np.ndarray,
    pulls: np.ndarray,
    squares: np.ndarray,
    n_rows: int,
    shrinkage: np.ndarray,
    groups: np.ndarray,
    kinds: np.ndarray,
    pooling: float = 1.0,
) -> np.ndarray:
    """Rescale each group's `shrinkage`, by MacKay's updates. Group -1 stays as it is.

    `gram` is that of the weighted terms, the first of which is the constant. Each target has a
    row of `pulls`, its products with them, and its `squares`. `kinds` gives each group's kind:
    a group leans towards the others of its kind, by `pooling` degrees of freedom.
    """
    spreads = np.maximum(np.diag(gram) - gram[0] ** 2 / gram[0, 0], 0) / n_rows
    is_tuned, scales = groups >= 0, np.ones(len(kinds))
    own, first = groups[is_tuned], shrinkage * spreads
    for _ in range(_STEPS if is_tuned.any() else 0):
        penalties = first * np.append(scales, 1)[groups]
        whitener = inverse_root(gram + np.diag(penalties), 1e-10)
        along = pulls @ whitener.T
        used = 1 - penalties * np.einsum("ij,ij->j", whitener, whitener)
        n_free = np.count_nonzero(shrinkage == 0)
        noise = np.maximum(squares - np.sum(along**2, axis=1), 1e-12 * squares + 1e-300)
        noise /= max(n_rows - n_free, 1)
        sizes = np.mean((along @ whitener) ** 2 / noise[:, None], axis=0) * first
        df = np.maximum(np.bincount(own, used[is_tuned], len(kinds)), 0) + 1e-9
        size = np.bincount(own, sizes[is_tuned], len(kinds))
        usual = (np.bincount(kinds, size) / np.bincount(kinds, df))[kinds]
        scales = (df + pooling) / (size + pooling * usual + 1e-9)
    return shrinkage * np.append(scales, 1)[groups]


def decorrelated(
    arrays: list[np.ndarray], working: Working, clusters: np.ndarray
) -> list[np.ndarray]:
    """Weighted arrays, less the share of each cluster's mean that a random intercept would take."""
    labels, root = np.unique(clusters, return_inverse=True)[1], working.root
    masses, residuals = np.bincount(labels, root**2) + 1e-300, working.residuals
    between = np.sum(by_cluster(residuals * root, labels) ** 2 / masses) / len(residuals)
    within = np.sum(residuals**2) / len(residuals) - between
    if len(masses) == len(root) or between <= 0:
        return arrays
    within = max(within / (len(root) - len(masses)), between / masses.sum() / _LARGEST_RATIO)
    ratio = max(between / within - len(masses), 0) / masses.sum()
    taken = (1 - (1 + ratio * masses) ** -0.5) / masses
    return [own - (by_cluster(own * root, labels) * taken)[:, labels] * root for own in arrays]
