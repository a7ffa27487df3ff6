"""Grow a basis by the best block in turn, until none predicts the target."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from ..terms import Axis, Index, Points, columns_of
from . import boxes, ridges
from .basis import Basis
from .blocks import Block, Task
from .tensors import Probes, Tensors

_MOST_ROUNDS = 8
_SHARE = 0.6
_SURPLUS = 1.8
_MOST_COMPONENTS = 6
_ROWS_PER_BOOSTED, _MOST_BOOSTED = 50, 70
_EXACT_FIT = 1e-9  # of the target's squares
_LONG_BLOCK = 500
_WORTH_RETRYING = 0.8


class Learner:
    """Learns at fixed points, which are a sample of `n_rows` if those are many."""

    def __init__(
        self,
        points: Points,
        axes: Sequence[Axis],
        clusters: np.ndarray | None,
        n_rows: int,
        n_links: int = 1,
    ):
        self.points, self.axes, self.clusters, self.n_rows = points, axes, clusters, n_rows
        self._may_interact = np.array([not axis.names_clusters for axis in axes])
        self.largest_basis = int(min(0.4 * n_rows, 300 + 3 * points.n_rows**0.5) / n_links**0.5)

    def __getstate__(self) -> dict[str, object]:
        return {
            name: value for name, value in vars(self).items() if name not in ("_probes", "_binned")
        }

    def grow(
        self,
        basis: Basis,
        target: np.ndarray,
        membership: np.ndarray,
        indices: Sequence[Index] = (),
    ) -> None:
        """Add what predicts `target`, which is weighted as the basis is."""
        first_size, membership = len(basis), membership & self._may_interact
        # One target takes only a share of the room, so that others find some left.
        most = first_size + int(_SHARE * (self.largest_basis - first_size))
        surplus = _SURPLUS * (self.n_rows / self.points.n_rows) ** (1 / 5)
        tensors = Tensors(*self._probes, basis.points, membership)
        for index in indices:
            tensors.add_axis(index)
        families = [tensors.propose, *self._within_components(membership)]
        spent_at = [np.inf] * len(families)  # the squares left when each last found nothing
        for _ in range(_MOST_ROUNDS):
            residuals = basis.off(target)
            left = np.mean(residuals**2)
            if len(basis) >= most or left <= _EXACT_FIT * np.mean(target**2):
                break
            task = Task(
                basis,
                residuals / left**0.5,
                self.axes,
                self.clusters,
                membership,
                most - len(basis),
                surplus,
            )
            blocks = []
            for place, propose in enumerate(families):
                if left < _WORTH_RETRYING * spent_at[place]:
                    blocks.append(propose(task))
                    spent_at[place] = np.inf if blocks[-1] else left
            if spent_at[0] == np.inf and blocks[0]:
                blocks.append(self._chessboard(task, blocks[0]))
            if (best := _best(blocks)) is None:
                break
            basis.add(best.polished() if best.polished else best.trial)
            axis = best.trial.terms[-1][-1].axis if best.trial.terms[-1] else None
            if isinstance(axis, Index) and axis not in indices:
                indices = [*indices, axis]
                tensors.add_axis(axis)

    def boost(self, basis: Basis, target: np.ndarray, membership: np.ndarray, bar: float) -> None:
        """Add tree nodes that predict `target` by a squared z-score of only `bar`.

        Hundreds of steps that are each too small to detect can add up to a bias.
        """
        membership = membership & self._may_interact
        room = min(self.n_rows // _ROWS_PER_BOOSTED, _MOST_BOOSTED)
        if room and membership.any():
            residuals = basis.off(target)
            residuals /= np.sqrt(np.mean(residuals**2)) or 1
            task = Task(basis, residuals, self.axes, self.clusters, membership, room, 1)
            basis.add(boxes.faint(task, self._binned, bar))

    def _chessboard(self, task: Task, curves: Block) -> Block | None:
        """Trees miss a chessboard, whose features the curves can name for them."""
        named = np.zeros_like(task.membership[:1])
        named[0, list(set().union(*map(columns_of, curves.trial.terms)))] = True
        is_few = 1 < named.sum() < min(4, task.membership.sum(axis=1).max())
        return boxes.propose(task, self._binned, named) if is_few else None

    def _within_components(self, membership: np.ndarray) -> list[Callable[[Task], Block | None]]:
        """Trees and ridges, if the components have features for them."""
        families: list[Callable[[Task], Block | None]] = []
        if membership.any():
            families.append(partial(boxes.propose, binned=self._binned, membership=membership))
        is_ordered = [not axis.levels and axis.n_distinct > 2 for axis in self.axes]
        ordered = [np.flatnonzero(row).tolist() for row in membership & is_ordered]
        widest = sorted((columns for columns in ordered if len(columns) > 1), key=len, reverse=True)
        if widest:
            families.append(partial(ridges.propose, components=widest[:_MOST_COMPONENTS]))
        return families

    @cached_property
    def _binned(self) -> boxes.Binned:
        return boxes.Binned.of(self.points, self.axes)

    @cached_property
    def _probes(self) -> tuple[Probes, Probes]:
        return Probes.of_features(self.points, self.axes)


def _best(blocks: Sequence[Block | None]) -> Block | None:
    """A long trial is costly, so a block is lengthened only while it looks like the best."""
    rivals = [block for block in blocks if block]
    while rivals:
        best = rivals.pop(int(np.argmax([_merit(block) for block in rivals])))
        if best.longer is None:
            return best
        rivals += filter(None, [best.longer()])
    return None


def _merit(block: Block) -> float:
    """A long block must explain more, since it takes room that several short ones could use."""
    times = 2 if block.longer else 1  # at best, its next trial gains as much again
    return min(times * block.gain, 1) / (1 + times * len(block.trial.terms) / _LONG_BLOCK)
