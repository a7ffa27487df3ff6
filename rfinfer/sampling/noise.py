"""The variance of a fit's scores, whose residuals show too little of the noise."""

from typing import NamedTuple

import numpy as np

from ..families import Working
from . import crossing
from .leverage import inflation, unshrunk, with_totals_unshrunk
from .sampling import Sampling
from .sums import Tally

_POOLED_DF = 10  # a variance on so many df is raised halfway to the rows' pooled one
_FITS_ITSELF = 0.98  # a row's leverage


class Noise(NamedTuple):
    """Of some scores. `variances` is the covariance's diagonal, raised where it may be low by luck.

    `carriers` and `df` are those of a `Variance`. With crossed clusters, `if_fitted` is each
    score's variance once its own shape is fitted, so that a large effect does not pass for noise.
    """

    covariance: np.ndarray
    variances: np.ndarray
    carriers: np.ndarray
    df: np.ndarray
    row_variance: float
    if_fitted: np.ndarray | None = None


def tally_of_scores(
    sampling: Sampling,
    working: Working,
    influence: np.ndarray,
    basis: np.ndarray,
    rest: np.ndarray | float = 0.0,
) -> tuple[Tally, np.ndarray]:
    """As `Sampling.tally`, with the residuals corrected for their leverage.

    A row's scores are its `influence` (link, score, row) times its residuals, plus any `rest`.
    The fit's hat matrix is ``basis.T @ basis``.
    """
    counts, power = sampling.counts, sampling.leverage_power
    residuals = unshrunk(working.residuals, basis, sampling.clusters, power, counts)
    if sampling.intercept_levels is not None and sampling.clusters is not None:
        for levels in sampling.intercept_levels.T:
            residuals = with_totals_unshrunk(residuals, working.root, levels, sampling.clusters)
    scores = np.einsum("lki,li->ki", influence, residuals) + rest
    scores *= inflation(sampling.own_leverages(working.own_leverages))
    masses = np.einsum("lki,lki->ki", influence, influence)
    alone = np.einsum("ij,ij->j", basis, basis) > _FITS_ITSELF * counts
    tally = {"unseen": masses[:, alone].sum(axis=1)} | _spread_within(sampling, working, residuals)
    intercepts: np.ndarray | float = 0.0
    if sampling.crossed is not None:
        by_row, between = crossing.split(
            sampling.crossed, sampling.n_crossed, working, residuals, influence, basis, counts
        )
        intercepts, tally = np.einsum("lki,li->ki", influence, by_row), tally | between
    sums, by_unit = sampling.tally(scores, masses, intercepts)
    return tally | sums, by_unit


def noise_of(sampling: Sampling, total: Tally, information: np.ndarray) -> Noise:
    """From all rows' tallies. `information` is the covariance under the family's own variance."""
    if sampling.dispersion is not None:
        covariance, endless = sampling.dispersion * information, np.full(len(information), np.inf)
        return Noise(covariance, np.diag(covariance), endless, endless, sampling.dispersion)
    covariance, df, carriers = sampling.pooled(total)
    squares, fourths, within_df = total["spread"]
    row_variance = squares / max(within_df, 1)

    # A row that fits itself shows no noise, so it is given the others'. And a few rows, or
    # rows with skewed noise, often show too little: an empty cell shows none at all.
    seen = np.diag(covariance) + row_variance * total["unseen"]
    kurtosis = fourths * sampling.counts.sum() / (squares**2 + 1e-300)
    df_of_seen = carriers * 2 / max(kurtosis - 1, 2)
    shortfall = np.maximum(row_variance * np.diag(information) - seen, 0)
    variances = seen + shortfall / (1 + (df_of_seen / _POOLED_DF) ** 2)
    if_fitted = None if sampling.crossed is None else crossing.once_fitted(total)
    return Noise(covariance, variances, carriers, df, float(row_variance), if_fitted)


def _spread_within(sampling: Sampling, working: Working, residuals: np.ndarray) -> Tally:
    """The residuals' second and fourth powers about their clusters' means."""
    counts, df = sampling.counts, sampling.counts.sum()
    if not working.is_plain:  # a row's observed information can be tiny beside its score
        residuals = residuals * working.root * np.sqrt(df / counts / np.sum(working.root**2))
    if sampling.clusters is not None:
        root = np.sqrt(counts)
        means = sampling.totals(residuals * root) / sampling.totals(counts)
        residuals, df = residuals - means[:, sampling.units] * root, df - sampling.n_units
    squares = np.mean(residuals**2, axis=0)
    return {"spread": np.array([squares.sum(), np.sum(squares**2 / counts), df])}
