"""Step 3, orthogonalising, and the scores and covariances that step 4 needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...parallel import Runner
from .centring import Fit
from .families import working
from .pool import Index
from .smoothing import Smoother
from .terms import Points, Term, orthonormaliser

_VALUES_PER_BLOCK = 3_000_000
_NEGLIGIBLE_POOL = 0.04  # of the rows: projecting off so few functions costs little power
_MAY_LEAK, _CLEARLY_LEAKS, _CLEARLY_LEAKS_ALONE = 1.0, 4.5, 9.0  # standard deviations above chance
_EXPLAINS_RESPONSE = 9.0  # a squared z-score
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


class _Block(NamedTuple):
    """Some rows' null functions, psi and residuals, all weighted by the root variance."""

    null: np.ndarray
    psi: np.ndarray
    residuals: np.ndarray
    clusters: np.ndarray | None


@dataclass(frozen=True)
class Problem:
    """Everything that is evaluated row by row. Rows are visited in blocks of whole clusters."""

    points: Points
    y: np.ndarray
    family: str
    clusters: np.ndarray | None
    fit: Fit
    indices: Sequence[Index]
    pool: Sequence[Term]
    smoothers: Sequence[Smoother]

    def row_blocks(self) -> list[np.ndarray]:
        width = len(self.fit.terms) + len(self.pool) + sum(len(s.products) for s in self.smoothers)
        edges = np.arange(0, len(self.y), max(_VALUES_PER_BLOCK // width, 2_000))
        if self.clusters is None:
            return np.split(np.arange(len(self.y)), edges[1:])
        order = self.clusters.argsort(kind="stable")
        ascending = self.clusters[order]
        return np.split(order, np.unique(np.searchsorted(ascending, ascending[edges]))[1:])

    def block(self, rows: np.ndarray) -> _Block:
        whole = len(rows) == len(self.y) and self.clusters is None
        points = self.points if whole else self.points.take(rows)
        points = points.extended([index.positions(points) for index in self.indices])
        null = points.evaluate([*self.fit.terms, *self.pool])
        psi = np.vstack([smoother.evaluate(points.positions) for smoother in self.smoothers])
        link = self.fit.coefficients @ null[: len(self.fit.terms)]
        root, residuals = working(self.family, self.y[rows], link)
        if self.family != "gaussian":
            null *= root
            psi *= root
        return _Block(null, psi, residuals, None if self.clusters is None else self.clusters[rows])


class _Crosses(NamedTuple):
    null_null: np.ndarray
    null_psi: np.ndarray
    null_residuals: np.ndarray
    psi_psi: np.ndarray
    residual_squares: float


class _Projection(NamedTuple):
    to_basis: np.ndarray
    psi_on_basis: np.ndarray
    residuals_on_basis: np.ndarray


def orthogonal_scores(problem: Problem, runner: Runner) -> AllScores:
    ends = np.cumsum([len(smoother.mixing) for smoother in problem.smoothers])
    parts = list(map(slice, [0, *ends[:-1]], ends))
    row_blocks, n_rows = problem.row_blocks(), len(problem.y)
    kept = problem.block(row_blocks[0]) if len(row_blocks) == 1 else None

    def total(function: Callable[[_Block], Sequence], label: str) -> Sequence:
        if kept is not None:
            return function(kept)
        return _added(runner.map(partial(_on_rows, problem, function), row_blocks, label))

    crosses = _Crosses(*total(_crosses, "Projecting"))
    projection = _choose_projection(crosses, parts, len(problem.fit.terms), kept)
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


def _on_rows(
    problem: Problem, function: Callable[[_Block], Sequence], rows: np.ndarray
) -> Sequence:
    return function(problem.block(rows))


def _crosses(block: _Block) -> _Crosses:
    null, psi, residuals, _ = block
    return _Crosses(
        null @ null.T, null @ psi.T, null @ residuals, psi @ psi.T, residuals @ residuals
    )


def _choose_projection(
    crosses: _Crosses, parts: Sequence[slice], n_fitted: int, block: _Block | None
) -> _Projection:
    """Keep the fit's terms, and the pool's where they could carry bias into the scores.

    Each function projected off costs about 1 / n of the signal. That matters only if
    the rows are few enough to form one `block`.
    """
    to_basis, source = orthonormaliser(crosses.null_null)
    psi, residuals = to_basis @ crosses.null_psi, to_basis @ crosses.null_residuals
    keep = np.ones(len(source), dtype=bool)
    n_kept = np.count_nonzero(source < n_fitted)
    if block is not None and len(source) - n_kept > _NEGLIGIBLE_POOL * len(block.residuals):
        spare_rows = max(len(block.residuals) - len(source), 1)
        variance = max(crosses.residual_squares - residuals @ residuals, 0) / spare_rows
        basis = to_basis @ block.null
        unfitted = block.psi - psi[:n_kept].T @ basis[:n_kept]
        keep[n_kept:] = (residuals[n_kept:] ** 2 > _EXPLAINS_RESPONSE * variance) | _leaks(
            basis[n_kept:], psi[n_kept:], unfitted, parts, block.clusters
        )
    return _Projection(to_basis[keep], psi[keep], residuals[keep])


def _leaks(
    pool: np.ndarray,
    overlaps: np.ndarray,
    psi: np.ndarray,
    parts: Sequence[slice],
    clusters: np.ndarray | None,
) -> np.ndarray:
    """Which orthonormal pool functions overlap psi by more than chance.

    With independent features psi is already orthogonal to the null class, and none does.
    """
    scores = []
    for part in parts:
        gram = psi[part] @ psi[part].T
        chance = _chance_overlap(pool, psi[part], clusters)
        deviation = chance * np.sqrt(2 * np.vdot(gram, gram)) / (np.trace(gram) or 1)
        overlap = np.einsum("ij,ij->i", overlaps[:, part], overlaps[:, part])
        scores.append((overlap - chance) / (deviation + 1e-300))
    scores_from = np.cumsum(np.array(scores)[:, ::-1], axis=1)[:, ::-1]
    together = (scores_from / np.sqrt(np.arange(len(pool), 0, -1))).max(axis=0)
    alone = np.max(scores, axis=0)
    if together[0] < _CLEARLY_LEAKS and alone.max() < _CLEARLY_LEAKS_ALONE:
        return alone > _CLEARLY_LEAKS
    # Keep the simplest functions, until the rest overlap no more than by chance.
    return (alone > _MAY_LEAK) | np.logical_and.accumulate(together > 0)


def _chance_overlap(pool: np.ndarray, psi: np.ndarray, clusters: np.ndarray | None) -> np.ndarray:
    """Each function's expected squared overlap with psi, if they were unrelated."""
    if clusters is None:
        return pool**2 @ np.einsum("ij,ij->j", psi, psi)
    starts = _cluster_starts(clusters)
    by_psi = [(np.add.reduceat(pool * row, starts, axis=1) ** 2).sum(axis=1) for row in psi]
    return np.sum(by_psi, axis=0)


def _cluster_starts(ascending: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(ascending, prepend=-1))


def _spread(projection: _Projection, parts: Sequence[slice], block: _Block) -> list[np.ndarray]:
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
        starts = _cluster_starts(block.clusters)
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
