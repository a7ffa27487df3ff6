"""The nodes of regression trees, for sharp structure."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...trees.shallow import Histograms, grow_paths, subset_prices
from ..terms import Atom, Axis, Points, Term, bin_edges, indicators_of
from .basis import RIDGE, Basis, Trial
from .blocks import Block, Task

_TREES, _BINS, _SHORTLIST = 5, 64, 64
_WITH_MARGINS, _SHIFTS = 5, np.array([-3, -1, 1, 3])
_BESIDE, _SHARP = 15, 4.0  # rows on each side of a cut, and the squared z-score of a jump there
_POLISHES, _POLISHED = 2, 10
_MOST_ROWS = 20_000
_LEAST_LEFT = 0.1  # of the squares: fainter nodes wait for trees that see the improved fit
_FAINT = 0.35  # of a clear score: enough, once some node is clear
_WORTH_A_TRIAL = 0.6  # of its bar, by a rough score


class Binned(NamedTuple):
    """The features as trees see them. `edges` divide positions, and a category keeps its code."""

    histograms: Histograms
    edges: list[np.ndarray]

    @classmethod
    def of(cls, points: Points, axes: Sequence[Axis]) -> "Binned":
        edges = [
            np.arange(max(axis.levels)) if axis.levels else bin_edges(positions, _BINS)
            for axis, positions in zip(axes, points.positions, strict=True)
        ]
        bins = np.array(list(map(np.searchsorted, edges, points.positions)))
        is_unordered = np.array([bool(axis.levels) for axis in axes])
        return cls(Histograms(bins, is_unordered, indicators_of), edges)


def propose(task: Task, binned: Binned, membership: np.ndarray) -> Block | None:
    """The nodes that predict, of trees within these components. None unless one clearly does."""
    nodes = _nodes(task, binned, membership)
    nodes = _shortlist(task, nodes, _FAINT * _clear(task, nodes), _SHORTLIST)
    chosen, gain = _best_of(task, task.basis.trial(nodes))
    return Block(chosen, gain, polished=partial(_polished, task, chosen)) if gain > 0 else None


def faint(task: Task, binned: Binned, bar: float) -> Trial:
    """The nodes whose squared z-scores pass the `bar`, though none need be clear."""
    nodes = _nodes(task, binned, task.membership)
    nodes = _shortlist(task, nodes, bar, max(_SHORTLIST, 3 * task.room // 2))
    return _best_of(task, task.basis.trial(nodes), bar, rote=False)[0]


def _clear(task: Task, nodes: Sequence[Term]) -> np.ndarray:
    """The best of all nodes with so many cuts scores a little less than this by chance."""
    cost_of_a_cut = 2 * np.log(6 * np.count_nonzero(task.membership.any(axis=0)))
    return 10 + cost_of_a_cut * np.array([len(node) for node in nodes])


def _prices(task: Task, nodes: Sequence[Term]) -> np.ndarray:
    """What each node's squared z-score owes to its choice of labels."""
    prices = np.zeros(len(nodes))
    for place, node in enumerate(nodes):
        for column, kind, labels in node:
            if kind == "among":
                prices[place] += subset_prices(int(max(task.axes[column].levels)) + 1)[
                    len(labels) - 1
                ]
    return prices


def _shortlist(task: Task, nodes: list[Term], bars: np.ndarray | float, count: int) -> list[Term]:
    """The best by a rough score, which sets a node's pull against its pulls on pure noise."""
    basis = task.basis
    inside = basis.points.evaluate(nodes, np.empty((len(nodes), len(basis.root)), np.float32))
    squares = (inside @ (np.vstack([task.residuals, basis.decoys]) * basis.root).T) ** 2
    by_chance = squares[:, 1:].mean(axis=1) + RIDGE * (inside @ basis.root**2)
    scores = squares[:, 0] / by_chance / (bars + _prices(task, nodes))
    best = np.argsort(-scores, kind="stable")[: min(count, np.sum(scores > _WORTH_A_TRIAL))]
    return [nodes[place] for place in np.sort(best).tolist()]


def _best_of(
    task: Task, trial: Trial, bar: float | None = None, rote: bool = True
) -> tuple[Trial, float]:
    """Forward selection: the nodes, and the share that the clear ones explain."""
    nodes, functions, squares, _, gram = trial
    noise, n_rows, clear = task.noise(trial), len(task.residuals), _clear(task, nodes)
    prices = _prices(task, nodes)
    bars, clear = (_FAINT * clear if bar is None else bar) + prices, clear + prices
    bars *= 1 + 1e-5 * np.arange(len(nodes))  # for ties
    pulls, free = (functions @ task.residuals).astype(float), np.diag(gram).copy()
    at_outliers = task.left_at_outliers(trial)
    chosen: list[int] = []
    parts, left, beyond_chance = np.empty((len(nodes), len(nodes))), 1.0, 0.0
    while len(chosen) < min(task.room, len(nodes)):
        lengths = np.sqrt(np.where(free > 5 * RIDGE * squares, free, np.inf))
        gains, novel = (pulls / lengths) ** 2, at_outliers / lengths[:, None]
        by_chance = np.maximum(noise * max(left, _LEAST_LEFT), task.noise_at_outliers(novel) * rote)
        best, count = int(np.argmax(gains / by_chance / bars)), len(chosen)
        if gains[best] <= bars[best] * by_chance[best]:
            break
        beyond_chance += max(gains[best] - clear[best] * by_chance[best], 0)
        parts[count] = (gram[best] - parts[:count, best] @ parts[:count]) / lengths[best]
        pulls -= parts[count] * pulls[best] / lengths[best]
        at_outliers = at_outliers - np.outer(parts[count], novel[best])
        free -= parts[count] ** 2
        left -= gains[best] / n_rows
        chosen.append(best)
    return trial.take(chosen), beyond_chance / n_rows


def _polished(task: Task, chosen: Trial) -> Trial:
    """The nodes with their cuts moved to the best rows, and with margins at the sharp ones."""
    basis = task.basis
    for _ in range(_POLISHES):
        slopes = np.linalg.solve(chosen.gram, chosen.functions @ task.residuals)
        left = task.residuals - basis.off(slopes.astype(np.float32) @ chosen.functions)
        moved = list(_neighbours(chosen.terms[:_POLISHED], basis, left))
        chosen = _best_of(task, basis.trial(moved, chosen), rote=False)[0]
    margins = list(_margins(chosen.terms[:_WITH_MARGINS], basis.points, task.residuals))
    return basis.trial(margins[: task.room - len(chosen.terms)], chosen)


def _cuts(nodes: Sequence[Term], points: Points) -> Iterator[tuple[Term, Atom, np.ndarray, int]]:
    """Each ordered cut: the rest of its node, its rows in order, and the first row above it."""
    for node in nodes:
        for place, atom in enumerate(node):
            if atom.kind != "among":
                rest, positions = node[:place] + node[place + 1 :], points.positions[atom.axis]
                rows = np.flatnonzero(
                    points.evaluate([rest], np.empty((1, points.n_rows), bool))[0]
                )
                rows = rows[positions[rows].argsort(kind="stable")]
                yield rest, atom, rows, int(np.searchsorted(positions[rows], atom.value, "right"))


def _moved(rest: Term, atom: Atom, cut: float) -> Term:
    return tuple(sorted((*rest, atom._replace(value=float(cut)))))


def _neighbours(nodes: Sequence[Term], basis: Basis, residuals: np.ndarray) -> Iterator[Term]:
    """Each node without a cut, and with it moved past the sliver that the residuals most want.

    A tree places a cut before it knows the cuts below, and so a little wrongly.
    """
    for rest, atom, rows, first in _cuts(nodes, basis.points):
        yield from filter(None, [rest])
        positions, root = basis.points.positions[atom.axis, rows], basis.root[rows]
        totals = np.cumsum([root * residuals[rows], root**2], axis=1)
        pull, mass = totals - (totals[:, first - 1 : first] if first else 0)
        scores = (pull**2 / (np.abs(mass) + 1e-30))[:-1] * (np.diff(positions) > 0)
        if scores.any():
            yield _moved(rest, atom, positions[scores.argmax()])


def _margins(nodes: Sequence[Term], points: Points, residuals: np.ndarray) -> Iterator[Term]:
    """Free the rows beside each sharp cut, since noise decides on which side they fall."""
    for rest, atom, rows, first in _cuts(nodes, points):
        sides = residuals[rows[:first][-_BESIDE:]], residuals[rows[first:][:_BESIDE]]
        if min(map(len, sides)) < _BESIDE:
            continue
        if (sides[0].mean() - sides[1].mean()) ** 2 < _SHARP * sum(
            s.var() for s in sides
        ) / _BESIDE:
            continue
        for last in first - 1 + _SHIFTS:
            if 0 <= last < len(rows):
                yield _moved(rest, atom, points.positions[atom.axis, rows[last]])


def _nodes(task: Task, binned: Binned, membership: np.ndarray) -> list[Term]:
    """Grow the trees, and give each node's indicator, and each cut's alone."""
    root, n_rows = task.basis.root, len(task.residuals)
    rng = np.random.default_rng(len(task.basis))  # the basis does not depend on the user's seed
    size = min(2 * n_rows // 3, _MOST_ROWS)
    paths = grow_paths(
        binned.histograms,
        membership,
        root * task.residuals,
        root**2,
        np.array([rng.choice(n_rows, size, replace=False) for _ in range(_TREES)]),
        depth=3 if n_rows < 1_000 else 4,
        least_share=max(5 / size, 0.002),
        rng=rng,
    )

    @cache
    def atom(column: int, mask: bytes) -> Atom:
        bins = np.frombuffer(mask, bool)
        if binned.histograms.is_unordered[column]:
            return Atom(column, "among", tuple(np.flatnonzero(bins).tolist()))
        last = np.count_nonzero(bins == bins[0]) - 1
        return Atom(column, "below" if bins[0] else "step", float(binned.edges[column][last]))

    nodes = [[atom(cut.feature, cut.bins.tobytes()) for cut in path] for path in paths]
    lone: list[Term] = [(node[-1],) for node in nodes[1::2]]
    return list(dict.fromkeys([*lone, *(tuple(sorted(node)) for node in nodes)]))
