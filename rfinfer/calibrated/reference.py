"""Refer each scale's statistic to its law, and combine the scales."""

from functools import cache

import numpy as np

from .statistic import Statistic

SMALLEST_PVALUE = 1e-300
_MOST_COPIES = 16  # keeps some skew in the law, however few units there are
_FAR_TAIL = 0.03
_LATTICE_POINTS = 16_384


def refer(statistic: Statistic) -> tuple[float, float]:
    """The statistic's p-value, and its effective degrees of freedom."""
    weights = np.maximum(np.linalg.eigvalsh(statistic.covariance), 0)
    mean = weights.sum()
    if statistic.variance <= 0:
        return 1.0, float(len(weights))
    weights /= mean
    variance, third_moment = 2 * weights @ weights, 8 * np.sum(weights**3)
    # Adding up copies of the law keeps the shape of its tail, and lowers its skewness.
    skewness_ratio = statistic.third_moment / third_moment * (variance / statistic.variance) ** 1.5
    copies = 1 / np.clip(skewness_ratio, _MOST_COPIES**-0.5, 1) ** 2
    value, df = statistic.value, 2 / variance
    if np.isfinite(spare := statistic.noise_df * df):  # Wallace's chi-square for an F ratio
        value = mean * (spare + df / 2 - 1) * np.log1p(value / mean * df / spare) / df
    value = copies + (value - mean) * np.sqrt(copies * variance / statistic.variance)
    return weighted_chi_square_tail(value, weights, copies), float(df)


def excess_for_skew(z: np.ndarray, skewness: np.ndarray) -> np.ndarray:
    """How many times z squared exceeds the deviance of a count with this skewness, or one.

    A few events above a small expectation are less surprising than a normal law says.
    """
    rise = np.maximum(z * skewness, 1e-4)
    return rise**2 / (2 * ((1 + rise) * np.log1p(rise) - rise))


def weighted_chi_square_tail(value: float, weights: np.ndarray, df: float = 1) -> float:
    """P(sum of weights * chi-square(df) > value), by the saddlepoint approximation."""
    from scipy.special import ndtr

    value, weights = value / df / weights.max(), weights / weights.max()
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
    scaled_point = point * np.sqrt(df * curvature)
    if abs(scaled_point) < 1e-3:  # at the mean, the correction tends to a sixth of the skewness
        return float(ndtr(-scaled_point - 8 * np.sum(tilted**3) / np.sqrt(df * curvature**3) / 6))
    deviance = df * (2 * point * value + np.log1p(-2 * point * weights).sum())
    deviate = np.sign(point) * np.sqrt(deviance)
    return max(float(ndtr(-deviate - np.log(scaled_point / deviate) / deviate)), SMALLEST_PVALUE)


def combine(pvalues: np.ndarray, weights: np.ndarray, correlation: np.ndarray) -> float:
    """Refer the weighted harmonic mean of the p-values to its null law.

    The law is that of a Gaussian copula with the statistics' correlation, integrated on
    a fixed lattice. Under that copula the correction shrinks towards one in the far tail, so
    the one found at 0.03 serves there.
    """
    from scipy.special import ndtr

    weights = weights / weights.sum()
    harmonic = float(1 / (weights @ (1 / pvalues)))
    if len(pvalues) == 1 or correlation.min() > 1 - 1e-9:
        return min(harmonic, 1.0)
    variances, axes = np.linalg.eigh(correlation)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    normals = _even_normals()[: len(pvalues)]
    simulated = np.append(np.sort(1 / (weights @ (1 / ndtr(root @ normals)))), 1)
    shares = np.append((np.arange(_LATTICE_POINTS) + 0.5) / _LATTICE_POINTS, 1)
    anchor = max(harmonic, _FAR_TAIL)
    return float(harmonic / anchor * np.interp(anchor, simulated, shares))


@cache
def _even_normals() -> np.ndarray:
    """Standard normal points in five dimensions, spread evenly rather than at random."""
    from scipy.special import ndtri

    steps = np.outer(
        [1 / _LATTICE_POINTS, *np.sqrt([2, 3, 7, 11])], np.arange(_LATTICE_POINTS) + 0.5
    )
    return ndtri(steps % 1)
