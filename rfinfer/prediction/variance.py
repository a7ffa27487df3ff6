"""A forest's prediction and its variance, from pairs of trees that share no data.

Two trees on disjoint rows are independent, so their product has mean E[T]^2. Two trees drawn
separately give E[F^2], where F is the infinite forest. So minus the covariance within pairs
is an unbiased estimate of Var(F), however deep the trees are.
"""

import numpy as np

_PRIOR_SHAPE = 3
_PRIOR_POINTS = 24
_SMALLEST_SHARE = 1e-3


def pooled(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The forest's mean at each point, and each tree's (tree, point) deviation from it.

    `values` is (mean, tree, point). Weighted leaves are summed before they are divided, since
    a small leaf on its own would cancel its rows' weights. Several outputs add a first axis.
    """
    if len(values) == 1:
        mean = values[0].mean(axis=0, dtype=float)
        return mean, values[0] - mean
    totals = values[0] if len(values) == 2 else values[:-1]
    mass = values[-1].mean(axis=0, dtype=float)
    mean = totals.mean(axis=-2, dtype=float) / mass
    return mean, (totals - mean[..., None, :] * values[-1]) / mass


def shared_share(deviations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One tree's variance at each point, and a noisy estimate of Var(F) as a share of it."""
    first, second = deviations[::2], deviations[1::2]
    # The mean of a pair and its difference are uncorrelated, and only the mean was centred.
    of_sums = ((first + second) ** 2).sum(axis=0) / (len(first) - 1)
    of_differences = ((first - second) ** 2).mean(axis=0)
    total = of_sums + of_differences
    return total / 4, (of_differences - of_sums) / np.where(total > 0, total, 1)


def typical_share(deviations: np.ndarray) -> float:
    tree_variance, share = shared_share(deviations)
    varies = tree_variance > 0
    return max(float(share[varies].mean()) if varies.any() else 0, _SMALLEST_SHARE)


def forest_variance(deviations: np.ndarray, typical: float) -> np.ndarray:
    """Sampling plus Monte Carlo variance. Each point's share is drawn towards the `typical` one."""
    from scipy.special import gammaincinv

    n_pairs = len(deviations) // 2
    tree_variance, estimate = shared_share(deviations)
    # The prior is a gamma law, as equally likely points with exactly the typical mean.
    prior = gammaincinv(_PRIOR_SHAPE, (np.arange(_PRIOR_POINTS) + 0.5) / _PRIOR_POINTS)
    prior = np.minimum(prior * typical / prior.mean(), 1)[:, None]
    misfit = n_pairs * (estimate - prior) ** 2 / 2
    likelihood = np.exp(misfit.min(axis=0) - misfit)
    share = (likelihood * prior).sum(axis=0) / likelihood.sum(axis=0)
    return tree_variance * (share + (1 - share) / (2 * n_pairs))
