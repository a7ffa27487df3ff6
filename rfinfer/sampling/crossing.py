"""A second clustering, such as the years of a panel, which may have few levels.

Summing scores by level, as two-way clustering does, caps a null-based z at the root of the number
of levels. So the levels' own effects are taken as random intercepts, and only what their totals
vary by beyond that comes from such sums.
"""

import numpy as np

from ..families import Working
from .sums import Tally, by_level


def split(
    codes: np.ndarray,
    n_levels: int,
    working: Working,
    residuals: np.ndarray,
    influence: np.ndarray,
    basis: np.ndarray,
    counts: np.ndarray,
) -> tuple[np.ndarray, Tally]:
    """Each row's part of its level's intercept, and sums that estimate the intercepts' variance."""
    root = working.root
    masses = np.bincount(codes, root**2, n_levels)
    occur, masses = masses > 0, np.maximum(masses, 1e-300)
    means = by_level(working.residuals * root, codes, n_levels) / masses
    fitted = np.sum(by_level(basis * root, codes, n_levels) ** 2, axis=0) / masses
    free = np.clip(1 - fitted, 0, 1) * occur  # of each level's mean, after the fit
    within = np.sum((residuals - means[:, codes] * root) ** 2) / len(residuals)
    within /= max(counts.sum() - occur.sum(), 1)
    excess = np.mean(means**2, axis=0) @ masses - within * free.sum()
    mass = masses @ free + 1e-6 * masses.sum()
    variance = max(excess, 0) / mass
    # This share of each mean leaves residuals that covary as the noise alone does.
    share = 1 - np.sqrt(within / (within + variance * masses + 1e-300))
    exposure = by_level(influence * root, codes, n_levels)
    # What each score's own shape explains of the levels' means, at the cost of one df.
    explained = np.einsum("lkc,lc->k", exposure, means) ** 2
    explained /= np.sum(exposure**2 / masses, axis=(0, 2)) + 1e-300
    spent = np.full(len(explained), mass / max(free.sum(), 1))
    return (share * means)[:, codes] * root, {
        "exposure": exposure,
        "intercepts": np.array([excess, mass]),
        "explained": np.array([explained - within, spent]) / len(means),
        "free": free * masses,
        "masses": masses,
    }


def joined(covariance: np.ndarray, df: np.ndarray, total: Tally) -> tuple[np.ndarray, np.ndarray]:
    """The first clustering's covariance and df, with the second's parts added.

    With no intercepts split off, this is two-way clustering: both ways, less their intersection.
    """
    spread, shares = _spread_of_levels(total)
    second, second_df = 0 * covariance, 1 / np.sum(shares**2 + 1e-300, axis=1)
    if "intercepts" in total:
        excess, mass = total["intercepts"]
        second = max(excess, 0) / mass * _exposure(total)
        second_df = np.minimum(second_df, np.sum(total["free"] / total["masses"]))
    else:
        second_df -= 1

    # What the levels' totals vary by beyond their cells, as when each has a slope of its own.
    scale = np.sqrt(np.diag(total["within cells"]) + np.diag(second)) + 1e-150
    beyond = (spread @ spread.T - total["within cells"] - second) / np.outer(scale, scale)
    sizes, axes = np.linalg.eigh(beyond)
    kept = (axes * np.maximum(sizes, 0)) @ axes.T * np.outer(scale, scale)
    # Each score keeps just its own excess, which does not depend on the others that are asked for.
    rescaling = np.sqrt(np.maximum(np.diag(beyond), 0) * scale**2 / (np.diag(kept) + 1e-300))
    second = second + kept * np.outer(rescaling, rescaling)

    first, added = np.diag(covariance), np.diag(second)
    doubt = first**2 / np.maximum(df, 1) + added**2 / np.maximum(second_df, 1)  # Satterthwaite
    return covariance + second, (first + added) ** 2 / (doubt + 1e-300)


def once_fitted(total: Tally) -> np.ndarray:
    """Each score's variance once its own shape is fitted to the levels' means."""
    (excess, mass), (explained, spent) = total["intercepts"], total["explained"]
    variance = np.maximum(excess - explained, 0) / np.maximum(mass - spent, 1e-6 * mass)
    of_totals = np.sum(_spread_of_levels(total)[0] ** 2, axis=1) - np.diag(total["within cells"])
    return np.diag(total["products"]) + np.maximum(variance * np.diag(_exposure(total)), of_totals)


def _exposure(total: Tally) -> np.ndarray:
    """The scores' covariance if the intercepts had unit variance."""
    return np.sum([link @ link.T for link in total["exposure"]], axis=0)


def _spread_of_levels(total: Tally) -> tuple[np.ndarray, np.ndarray]:
    """The levels' totals about their shares of the whole, and those shares."""
    scores, masses = total["by level"]
    shares = masses / (masses.sum(axis=1, keepdims=True) + 1e-300)
    spread = scores - shares * scores.sum(axis=1, keepdims=True)
    return spread / np.sqrt(np.maximum(1 - shares, 0.1)), shares
