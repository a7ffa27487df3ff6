"""Choose penalties by the marginal likelihood, as REML does."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..families import Working
from ..sampling import by_cluster
from .fit import inverse_root

_STEPS = 8
_LARGEST_RATIO = 100.0  # of the variances between and within clusters


class GroupSpending(NamedTuple):
    """By group of terms. At the likeliest penalties, `sizes` times `scales` equal the `df`."""

    scales: np.ndarray  # of the groups' first penalties
    df: np.ndarray  # that the fit spends on each group
    sizes: np.ndarray  # its coefficients' first penalty, over the variance of the noise


def tuned_scales(
    gram: np.ndarray,
    products: np.ndarray,
    penalties: np.ndarray,
    groups: np.ndarray,
    noise_of: Callable[[np.ndarray], np.ndarray],
    update: Callable[[GroupSpending], np.ndarray],
    steps: int,
    tolerance: float = 0.0,
) -> np.ndarray:
    """Multiples of each group's `penalties`, by MacKay's updates. Group -1 stays as it is.

    `gram` is that of the weighted terms, and each target has a row of `products` with them.
    `noise_of` gives the targets' variances from their explained squares. `update` gives the next
    scales, and so states a prior for them.
    """
    is_tuned, scales = groups >= 0, np.ones(groups.max() + 1)
    for _ in range(steps if is_tuned.any() else 0):
        scaled = penalties * np.append(scales, 1)[groups]
        whitener = inverse_root(gram + np.diag(scaled), 1e-10)
        along = products @ whitener.T
        df = 1 - scaled * np.einsum("ij,ij->j", whitener, whitener)
        noise = noise_of(np.sum(along**2, axis=1))
        sizes = np.mean((along @ whitener) ** 2 / noise[:, None], axis=0) * penalties
        df, sizes = (np.bincount(groups[is_tuned], by_term[is_tuned]) for by_term in (df, sizes))
        scales, before = update(GroupSpending(scales, np.maximum(df, 0), sizes)), scales
        if np.abs(np.log(scales / before)).max() < tolerance:
            break
    return scales


def chosen_shrinkage(
    gram: np.ndarray,
    products: np.ndarray,
    squares: np.ndarray,
    n_rows: int,
    spare_rows: int,
    shrinkage: np.ndarray,
    groups: np.ndarray,
    kinds: np.ndarray,
    pooling: float = 1.0,
) -> np.ndarray:
    """For an adjustment, whose first term is the constant, and targets with these `squares`.

    `kinds` gives each group's kind: it leans towards the others of that, by `pooling` df.
    """
    spreads = np.maximum(np.diag(gram) - gram[0] ** 2 / gram[0, 0], 0) / n_rows

    def noise_of(explained: np.ndarray) -> np.ndarray:
        return np.maximum(squares - explained, 1e-12 * squares + 1e-300) / spare_rows

    def leaning_together(found: GroupSpending) -> np.ndarray:
        df = found.df + 1e-9
        usual = (np.bincount(kinds, found.sizes) / np.bincount(kinds, df))[kinds]
        return (df + pooling) / (found.sizes + pooling * usual + 1e-9)

    penalties = shrinkage * spreads
    scales = tuned_scales(gram, products, penalties, groups, noise_of, leaning_together, _STEPS)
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
