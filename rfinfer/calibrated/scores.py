"""Project shapes and residuals off the null's basis, and sum their products by unit."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..parallel import Runner
from .basis import orthonormaliser
from .null_model import Null
from .rows import Rows, Shapes, added
from .samples import Samples
from .sandwich import unshrunk
from .selection import by_cluster
from .statistic import View, own_terms


class Scores(NamedTuple):
    """The shapes' sums against the residuals, after both were projected off the basis."""

    sums: np.ndarray
    covariance: np.ndarray
    gram: np.ndarray  # of the projected shapes
    squares: np.ndarray  # of each shape, before projection
    views: list[View]
    own: Sequence[np.ndarray]  # see `statistic.own_terms`
    residual_variance: float
    row_variance: float  # of the residuals within units


def orthogonal_scores(
    null: Null,
    samples: Samples,
    shapes: Shapes,
    in_sample: np.ndarray,
    views_of: Callable[[np.ndarray], list[View]],
    runner: Runner,
) -> Scores:
    """`in_sample` holds the weighted shapes at the learning sample, which may be all rows."""
    n_rows, clusters = len(samples.all.rows), samples.all.response.clusters
    if samples.is_scored_in_one_go:
        psi, squares = null.basis.off(in_sample), np.einsum("ij,ij->i", in_sample, in_sample)
        gram = psi @ psi.T
        views = views_of(gram)
        totals = _totals(
            psi,
            null.basis.off(null.residuals),
            null.basis.vectors,
            clusters,
            samples.leverage_power,
            views,
        )
    else:
        rows = Rows(samples.all, samples.whitener, null.fit, null.basis.terms, shapes)
        blocks = rows.blocks(len(null.basis) + len(in_sample))
        null_null, null_rest, rest_rest = added(runner.map(rows.crosses, blocks, "Projecting"))
        to_basis = orthonormaliser(null_null)[0]
        on_basis = to_basis @ null_rest
        gram, squares = (rest_rest - on_basis.T @ on_basis)[1:, 1:], np.diag(rest_rest)[1:]
        views = views_of(gram)
        task = partial(
            _block_totals, rows, to_basis, on_basis.T @ to_basis, samples.leverage_power, views
        )
        totals = added(runner.map(task, blocks, "Scoring"))
    sums, covariance, residual_squares, within_squares, within_df, *own = totals
    row_variance = float(within_squares / max(within_df, 1))
    return Scores(
        sums, covariance, gram, squares, views, own, float(residual_squares / n_rows), row_variance
    )


def _block_totals(
    rows: Rows,
    to_basis: np.ndarray,
    slopes: np.ndarray,
    power: float,
    views: list[View],
    block: np.ndarray,
) -> list:
    null, rest, clusters = rows.evaluate(block)
    rest -= slopes @ null
    # The basis itself is needed only for leverages, where single precision is ample.
    basis = to_basis.astype(np.float32) @ null.astype(np.float32)
    return _totals(rest[1:], rest[0], basis, clusters, power, views)


def _totals(
    psi: np.ndarray,
    residuals: np.ndarray,
    basis: np.ndarray,
    clusters: np.ndarray | None,
    power: float,
    views: list[View],
) -> list:
    adjusted = within = unshrunk(residuals, basis, clusters, power)
    within_df = len(residuals)
    if clusters is not None:
        _, labels, sizes = np.unique(clusters, return_inverse=True, return_counts=True)
        within = adjusted - (np.bincount(labels, adjusted) / sizes)[labels]
        within_df -= len(sizes)
    contributions = by_cluster(psi * adjusted, clusters)
    totals = [psi @ residuals, contributions @ contributions.T, residuals @ residuals]
    return [*totals, within @ within, within_df, *own_terms(contributions, views)]
