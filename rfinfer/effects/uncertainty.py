"""Covariances of estimates, with their degrees of freedom, and simultaneous bands."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjuster, Fit, Scoring, Term
from ..parallel import Runner
from .targets import Targets

_DRAWS = 20_000


class Estimates(NamedTuple):
    """`is_determined` is false where the rows fit equally well whatever the value."""

    values: np.ndarray
    errors: np.ndarray
    correlation: np.ndarray
    df: np.ndarray
    is_determined: np.ndarray


def estimates(
    model: Adjuster,
    fit: Fit,
    targets_of: Callable[[list[Term], np.ndarray], Targets],
    runner: Runner,
) -> Estimates:
    scoring = Scoring(model.samples, fit, runner)
    targets = targets_of(fit.terms, scoring.coefficients[0])
    noise, loadings = (
        scoring.noise_of_estimates(targets.gradients),
        scoring.inverse(targets.gradients),
    )
    seen = np.sum(loadings @ scoring.information * loadings, axis=1)
    covariance = noise.covariance + targets.covariance
    spread = np.sqrt(np.diag(covariance)) + 1e-150
    return Estimates(
        targets.values,
        np.sqrt(noise.variances + np.diag(targets.covariance)),
        covariance / spread / spread[:, None],
        noise.df,
        seen > 0.1 * np.sum(loadings * targets.gradients, axis=1),
    )


def simultaneous_level(correlation: np.ndarray, level: float) -> float:
    """The pointwise level at which all the intervals cover together, for normal estimates."""
    from scipy.special import ndtr

    variances, axes = np.linalg.eigh(correlation)
    kept = variances > 1e-6 * variances[-1]
    if kept.sum() < 2:
        return level
    normals = np.random.default_rng(0).standard_normal(
        (_DRAWS // 10, 10, len(variances)), np.float32
    )
    root = ((axes[:, kept] * np.sqrt(variances[kept])) @ axes[:, kept].T).astype(np.float32)
    largest = np.concatenate(
        [np.abs(part @ root).max(axis=1) for part in normals.transpose(1, 0, 2)]
    )
    return max(float(2 * ndtr(float(np.quantile(largest, level))) - 1), level)
