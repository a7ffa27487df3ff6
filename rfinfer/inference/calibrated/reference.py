"""Steps 4 and 5: refer each scale's statistic to its law, and combine the scales."""

import numpy as np

from .scores import Scores

SMALLEST_PVALUE = 1e-300
_LEAST_RANDOM_SHARE = 0.25
_LARGEST_COMBINED = 0.9


def refer(scores: Scores) -> tuple[float, float]:
    """The p-value of the summed squared scores, and its effective degrees of freedom."""
    weights = np.maximum(np.linalg.eigvalsh(scores.covariance), 0)
    total = weights.sum()
    if total == 0:
        return 1.0, float(len(weights))
    weights /= total
    squares = weights @ weights
    # Each unit's product with itself is in both the statistic and its estimated mean,
    # so only products of different units vary.
    random_share = max(1 - scores.own_squares / total**2 / squares, _LEAST_RANDOM_SHARE)
    statistic = scores.sums @ scores.sums / total
    if statistic > 1:
        statistic = 1 + (statistic - 1) / np.sqrt(random_share)
    return weighted_chi_square_tail(statistic, weights), float(1 / squares)


def weighted_chi_square_tail(value: float, weights: np.ndarray) -> float:
    """P(sum of weights * chi-square(1) > value), by the saddlepoint approximation."""
    from scipy.special import ndtr

    value, weights = value / weights.max(), weights / weights.max()
    if value < 1e-12:
        return 1.0
    # K'(t) is convex and rises, so Newton's method descends to the root from the right.
    point = (1 - 1 / value) / 2
    for _ in range(200):
        tilted = weights / (1 - 2 * point * weights)
        curvature = 2 * tilted @ tilted
        if tilted.sum() - value < 1e-12 * value:
            break
        point -= (tilted.sum() - value) / curvature
    scaled_point = point * np.sqrt(curvature)
    if abs(scaled_point) < 1e-3:  # at the mean, the correction tends to a sixth of the skewness
        return float(ndtr(-scaled_point - 8 * np.sum(tilted**3) / curvature**1.5 / 6))
    deviate = np.sign(point) * np.sqrt(2 * point * value + np.log1p(-2 * point * weights).sum())
    return max(float(ndtr(-deviate - np.log(scaled_point / deviate) / deviate)), SMALLEST_PVALUE)


def combine(pvalues: np.ndarray, weights: np.ndarray) -> float:
    """The weighted Cauchy rule, which is valid in the tail under any dependence.

    A p-value near 1 would cancel a small one, so none counts as larger than 0.9,
    unless all are.
    """
    if pvalues.min() >= _LARGEST_COMBINED:
        return float(pvalues.min())
    cauchy = weights @ (1 / np.tan(np.pi * np.minimum(pvalues, _LARGEST_COMBINED))) / weights.sum()
    return float(np.arctan2(1, cauchy) / np.pi)


def departure_coefficients(scores: Scores) -> tuple[np.ndarray, np.ndarray]:
    """A ridge regression of the residuals on psi, and its covariance.

    The forest's own predictions shrink a departure severalfold. The ridge undoes as
    much of that as the signal supports, and keeps at least 90% of the smoothest shape.
    """
    strengths, axes = np.linalg.eigh(scores.gram)
    noise = np.trace(scores.covariance)
    signal = (scores.sums @ scores.sums - noise) / (strengths @ strengths)
    ridge = noise / strengths.sum() / signal if signal > 0 else np.inf
    ridge = np.clip(ridge, 1e-6 * strengths[-1], strengths[-1] / 9)
    inverse = (axes / (strengths + ridge)) @ axes.T
    return inverse @ scores.sums, inverse @ scores.covariance @ inverse
