"""Sandwich covariances of estimates, with their degrees of freedom, and simultaneous bands."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..calibrated.basis import orthonormaliser
from ..calibrated.centring import Fit
from ..calibrated.null_model import NullModel
from ..calibrated.rows import Rows, added
from ..calibrated.sandwich import unshrunk
from ..calibrated.selection import by_cluster
from ..parallel import Runner
from . import jumps
from .question import Question
from .targets import Targets

_FITS_ITSELF = 0.98  # a row's leverage
_BAND_DOUBT = (
    4  # more times: a jump is seldom misplaced, but far when it is, and a band must allow it
)
_DRAWS = 20_000


class Estimates(NamedTuple):
    """`is_determined` is false where the rows fit equally well whatever the value."""

    values: np.ndarray
    errors: np.ndarray
    band_errors: np.ndarray
    correlation: np.ndarray
    df: np.ndarray
    is_determined: np.ndarray


def estimates(
    model: NullModel,
    fit: Fit,
    question: Question,
    targets_of: Callable[[Fit], Targets],
    runner: Runner,
) -> Estimates:
    samples = model.samples
    rows = Rows(samples.all, samples.whitener, fit, fit.terms)
    blocks = rows.blocks(len(fit.terms) + len(question.points))
    gram, pulls, squares = added(runner.map(rows.crosses, blocks, "Estimating"))
    to_basis, kept = orthonormaliser(gram)
    along = to_basis @ pulls[:, 0]
    variance = max(squares[0, 0] - along @ along, 0) / max(len(samples.all.rows) - len(kept), 1)
    if samples.whitener is not None:
        fit = Fit(fit.terms, 0, fit.coefficients + along @ to_basis)
    targets = targets_of(fit)
    loadings = targets.gradients @ to_basis.T

    def totals(block: np.ndarray) -> list[np.ndarray]:
        terms, rest, clusters = rows.evaluate(block)
        basis = to_basis @ terms
        influence = loadings @ basis
        residuals = unshrunk(rest[0] - along @ basis, basis, clusters, samples.leverage_power)
        contributions, weights = by_cluster(influence * residuals, clusters), influence**2
        # A row that fits itself shows no noise, so it is given the others'.
        alone = influence[:, np.einsum("ij,ij->j", basis, basis) > _FITS_ITSELF]
        by_unit = by_cluster(weights, clusters)
        given = 1 if model.data.weights is None else model.data.weights[block]
        covariance = contributions @ contributions.T + variance * alone @ alone.T
        return [
            covariance,
            by_unit.sum(axis=1),
            (by_unit**2).sum(axis=1),
            (weights * given).sum(axis=1),
        ]

    covariance, total, total_squares, nominal = added(map(totals, blocks))
    variances = np.diag(covariance)
    if model.data.family != "gaussian":  # with no events in a cell, its residuals all vanish
        variances = np.maximum(variances, min(variance, 1) * nominal)
    df = np.maximum(total**2 / (total_squares + 1e-300) - 1, 1)
    doubt = jumps.doubt(model, fit, question, targets)
    whole = variances + np.diag(targets.covariance) + doubt
    df = np.minimum(df * (whole / (variances + 1e-300)) ** 2, np.maximum(df, _n_units(model) - 1))

    covariance = covariance + targets.covariance
    spread = np.sqrt(np.diag(covariance)) + 1e-150
    sizes = np.sqrt(np.diag(gram) / gram[0, 0])
    unexplained = np.abs(targets.gradients - loadings @ (to_basis @ gram))
    reach = np.max(np.abs(targets.gradients) / np.maximum(sizes, 0.01), axis=1, keepdims=True)
    is_determined = (unexplained <= 0.02 * reach * np.maximum(sizes, 0.01)).all(axis=1)
    return Estimates(
        targets.values,
        np.sqrt(whole),
        np.sqrt(whole + _BAND_DOUBT * doubt),
        covariance / spread / spread[:, None],
        df,
        is_determined,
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


def _n_units(model: NullModel) -> int:
    clusters = model.samples.all.response.clusters
    return model.data.n_rows if clusters is None else int(clusters.max()) + 1
