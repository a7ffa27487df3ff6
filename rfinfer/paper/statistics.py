"""Mentch and Hooker's two tests, as published.

`mean` and `covariance` describe the forest's predictions on the grid, for a
response scaled to unit standard deviation.
"""

from typing import NamedTuple

import numpy as np

from ..results.laws import Bates, ChiSquare, Law, Simulated

# A standard deviation of 1e-7 of the response's: anything smaller is rounding.
_ROUNDING_VARIANCE = 1e-14
_NULL_DRAWS = 1_999
_PROJECTIONS_PER_BLOCK = 100


class PaperTest(NamedTuple):
    statistic: float
    df: int
    law: Law


def wald_test(mean: np.ndarray, covariance: np.ndarray, contrasts: np.ndarray) -> PaperTest:
    """The chi-square test of sections 2 and 3, in a basis where nothing is singular."""
    variances, axes = np.linalg.eigh(contrasts.T @ covariance @ contrasts)
    departure = axes.T @ (contrasts.T @ mean)
    # Grid points that no tree separates give contrasts that are exactly zero.
    informative = (variances > _ROUNDING_VARIANCE) | (departure**2 > _ROUNDING_VARIANCE)
    df = int(informative.sum()) or len(variances)
    variances = np.maximum(variances, _ROUNDING_VARIANCE)
    return PaperTest(float(np.sum((departure**2 / variances)[informative])), df, ChiSquare(df))


def projection_test(
    departure: np.ndarray,
    covariance: np.ndarray,
    n_projections: int,
    dimension: int,
    cutoff: str,
    rng: np.random.Generator,
) -> PaperTest:
    """Algorithm 1, from D V and its covariance D Sigma D'.

    Each statistic depends only on the span of its projection, so the Gaussian
    matrices need not be orthogonalised.
    """
    from scipy.special import chdtrc

    n_points = len(departure)
    vectors = departure[None]
    if cutoff == "simulated":
        variances, axes = np.linalg.eigh(covariance)
        root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
        draws = rng.spawn(1)[0].standard_normal((_NULL_DRAWS, n_points)) @ root
        vectors = np.vstack([vectors, draws])

    total = np.zeros(len(vectors))
    floor = _ROUNDING_VARIANCE * n_points * np.eye(dimension)
    for first in range(0, n_projections, _PROJECTIONS_PER_BLOCK):
        count = min(_PROJECTIONS_PER_BLOCK, n_projections - first)
        projections = rng.standard_normal((count, dimension, n_points))
        flat = projections.reshape(-1, n_points)
        reduced = (flat @ covariance).reshape(projections.shape) @ projections.transpose(0, 2, 1)
        variances, axes = np.linalg.eigh(reduced + floor)
        whiten = axes.transpose(0, 2, 1) / np.sqrt(np.maximum(variances, floor[0, 0]))[..., None]
        scores = whiten @ (flat @ vectors.T).reshape(count, dimension, -1)
        total += chdtrc(dimension, (scores**2).sum(axis=1)).sum(axis=0)
    theta = total / n_projections
    law = Simulated(np.sort(theta[1:])) if cutoff == "simulated" else Bates(n_projections)
    return PaperTest(float(theta[0]), dimension, law)
