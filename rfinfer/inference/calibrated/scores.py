"""The projected scores and their sandwich covariance, in two passes over the rows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...parallel import Runner
from .projection import Crosses, Projection, choose_projection, crosses_of
from .rows import Block, Problem, cluster_starts

_MOST_LEVERAGE = 0.99


class Scores(NamedTuple):
    """One smoother's sums against the residuals, after both were projected off the null."""

    sums: np.ndarray
    covariance: np.ndarray
    gram: np.ndarray  # of the projected psi
    own_squares: float  # the sum over units of each one's contribution to the fourth power
    surviving: float  # the share of psi's sum of squares that the projection left


class AllScores(NamedTuple):
    by_scale: list[Scores]
    correlation: np.ndarray  # between the scales' statistics, under the null
    residual_variance: float


def orthogonal_scores(problem: Problem, runner: Runner) -> AllScores:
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
    sums, covariance, own, residual_squares = total(partial(_spread, projection, parts), "Scoring")

    gram = crosses.psi_psi - projection.psi_on_basis.T @ projection.psi_on_basis
    scores = [
        Scores(
            sums[part],
            covariance[part, part],
            gram[part, part],
            float(own[scale, scale]),
            float(np.trace(gram[part, part]) / (np.trace(crosses.psi_psi[part, part]) or 1)),
        )
        for scale, part in enumerate(parts)
    ]
    joint = np.array([[np.sum(covariance[a, b] ** 2) for a in parts] for b in parts])
    spread = np.sqrt(np.diag(joint)) + 1e-300
    return AllScores(scores, joint / spread / spread[:, None], residual_squares / n_rows)


def _on_rows(problem: Problem, function: Callable[[Block], Sequence], rows: np.ndarray) -> Sequence:
    return function(problem.block(rows))


def _spread(projection: Projection, parts: Sequence[slice], block: Block) -> list[np.ndarray]:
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

    own = np.array([np.einsum("ij,ij->j", contributions[p], contributions[p]) for p in parts])
    return [psi @ residuals, contributions @ contributions.T, own @ own.T, residuals @ residuals]


def _added(blocks: Iterator[Sequence]) -> list:
    totals = list(next(blocks))
    for block in blocks:
        totals = [total + part for total, part in zip(totals, block, strict=True)]
    return totals
