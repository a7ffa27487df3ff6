"""The arithmetic of multiple imputation. The first axis of every array is the imputation."""

from typing import NamedTuple

import numpy as np

from ..calibrated.reference import SMALLEST_PVALUE

_NODES = 2_000


class Pooled(NamedTuple):
    estimates: np.ndarray
    covariance: np.ndarray
    df: np.ndarray
    missing_information: np.ndarray


def rubin(estimates: np.ndarray, covariances: np.ndarray, complete_df: np.ndarray) -> Pooled:
    """Rubin's rules, with the degrees of freedom of Barnard and Rubin (1999)."""
    m = len(estimates)
    deviations = estimates - estimates.mean(axis=0)
    between = (1 + 1 / m) * deviations.T @ deviations / (m - 1)
    total = covariances.mean(axis=0) + between
    share = np.diag(between) / np.maximum(np.diag(total), np.finfo(float).tiny)
    with np.errstate(divide="ignore"):
        observed_df = (1 - 2 / (complete_df + 3)) * complete_df * (1 - share)
        df = 1 / (share**2 / (m - 1) + 1 / observed_df)
    return Pooled(estimates.mean(axis=0), total, df, share + (1 - share) * 2 / (df + 3))


def pooled_pvalue(pvalues: np.ndarray, df: float) -> float:
    """Pool tests, each read as the squared length of `df` standardised estimates.

    If those estimates vary between imputations by `between`, the statistics have the variance
    4 * between * mean - 2 * df * between**2. Given `between`, Rubin's rules make a chi-square of
    their mean. Its p-value is averaged over what `between` could be, as Student's t does for one
    estimate.
    """
    from scipy.special import chdtrc, chdtri, softmax

    m, statistics = len(pvalues), chdtri(df, np.maximum(pvalues, SMALLEST_PVALUE))
    draws = np.geomspace(1e-30, 100 + 4 * m, _NODES)  # of a chi-square on m - 1 df
    chances = softmax((m - 1) / 2 * np.log(draws) - draws / 2)
    mean, variances = statistics.mean(), statistics.var() * m / draws
    between = (mean - np.sqrt(np.maximum(mean**2 - df * variances / 2, 0))) / df
    of_the_mean = mean - df * between * (1 - 1 / m)
    return min(float(chances @ chdtrc(df, of_the_mean / (1 + between * (1 + 1 / m)))), 1.0)
