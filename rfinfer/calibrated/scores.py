"""The projected scores and their sandwich covariance, in two passes over the rows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..parallel import Runner
from .projection import Crosses, Projection, choose_projection, crosses_of
from .rows import Block, Problem, cluster_starts
from .statistic import Statistic, View, own_terms, statistics

_MOST_LEVERAGE = 0.99


class Scores(NamedTuple):
    """One smoother's sums against the residuals, after both were projected off the null."""

    sums: np.ndarray
    covariance: np.ndarray
    gram: np.ndarray  # of the projected psi
    surviving: float  # the share of psi's sum of squares that the projection left
    statistic: Statistic


class AllScores(NamedTuple):
    by_scale: list[Scores]
    correlation: np.ndarray  # between the scales' statistics, under the null
    residual_variance: float


def orthogonal_scores(problem: Problem, evened: Sequence[bool], runner: Runner) -> AllScores:
    """`evened` says, for each smoother, whether its shapes are to count about equally."""
    ends = np.cumsum([len(smoother.mixing) for smoother in problem.smoothers])
    parts = list(map(slice, [0, *ends[:-1]], ends))
    row_blocks, n_rows = problem.row_blocks(), len(problem.y)
    kept = problem.block(row_blocks[0]) if len(row_blocks) == 1 else None

    def total(function: Callable[[Block], Sequence], label: str) -> Sequence:
        if kept is not None:
            return function(kept)
        return _added(runner.map(partial(_on_rows, problem, function), row_blocks, label))

    crosses = Crosses(*total(crosses_of, "Projecting"))
    projection = choose_projection(crosses, parts, len(problem.fit.terms), kept)
    gram = crosses.psi_psi - projection.psi_on_basis.T @ projection.psi_on_basis
    views = [View.of(part, gram, even) for part, even in zip(parts, evened, strict=True)]
    sums, covariance, residual_squares, *own = total(partial(_spread, projection, views), "Scoring")
    by_scale, correlation = statistics(sums, covariance, own, views)
    scores = [
        Scores(
            sums[part],
            covariance[part, part],
            gram[part, part],
            float(np.trace(gram[part, part]) / (np.trace(crosses.psi_psi[part, part]) or 1)),
            statistic,
        )
        for part, statistic in zip(parts, by_scale, strict=True)
    ]
    return AllScores(scores, correlation, residual_squares / n_rows)


def _on_rows(problem: Problem, function: Callable[[Block], Sequence], rows: np.ndarray) -> Sequence:
    return function(problem.block(rows))


def _spread(projection: Projection, views: Sequence[View], block: Block) -> list[np.ndarray]:
    psi = block.psi - (projection.psi_on_basis.T @ projection.to_basis) @ block.null
    residuals = block.residuals - (projection.residuals_on_basis @ projection.to_basis) @ block.null
    # The basis itself is needed only for leverages, where single precision is ample.
    basis = projection.to_basis.astype(np.float32) @ block.null.astype(np.float32)

    def unshrunk(values: np.ndarray, leverage: np.ndarray) -> np.ndarray:
        return values / np.sqrt(1 - np.minimum(leverage, _MOST_LEVERAGE))

    leverage = np.einsum("ij,ij->j", basis, basis)
    if block.clusters is None:
        contributions = psi * unshrunk(residuals, leverage)
    else:
        # A cluster's mean residual has a leverage of its own, often far above its rows'.
        starts = cluster_starts(block.clusters)
        sizes = np.diff(starts, append=len(residuals))
        means = np.add.reduceat(residuals, starts) / sizes
        mean_leverage = (np.add.reduceat(basis, starts, axis=1) ** 2).sum(axis=0) / sizes
        within = unshrunk(residuals - means.repeat(sizes), leverage)
        adjusted = within + unshrunk(means, mean_leverage).repeat(sizes)
        contributions = np.add.reduceat(psi * adjusted, starts, axis=1)

    totals = [psi @ residuals, contributions @ contributions.T, residuals @ residuals]
    return totals + own_terms(contributions, views)


def _added(blocks: Iterator[Sequence]) -> list:
    totals = list(next(blocks))
    for block in blocks:
        totals = [total + part for total, part in zip(totals, block, strict=True)]
    return totals
