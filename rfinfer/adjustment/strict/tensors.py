"""Curves in one axis, surfaces in a few, and indicators of codes."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..terms import Atom, Axis, Index, Points, Term, components_holding, shapes
from .blocks import CLEAR, Block, Task, above_chance, leading_part

_HIGHEST_DEGREE = 120
_MOST_AXES = 4
_CHEAP_SHORTFALL = 0.7  # overlap with the basis lowers a cheap score
_TRIALS = 2


class Ladder(NamedTuple):
    """One axis's atoms, simplest first. Indicators are all equally simple."""

    atoms: tuple[Atom, ...]

    @property
    def axis(self) -> Any:
        return self.atoms[0].axis

    @property
    def degrees(self) -> list[int]:
        return [atom.value if atom.kind == "curve" else 1 for atom in self.atoms]

    @property
    def straight(self) -> "Ladder":
        return Ladder(self.atoms[:1]) if self.atoms[0].kind == "curve" else self


Tensor = tuple[Ladder, ...]


def curves_in(index: Index) -> Ladder:
    return Ladder(tuple(Atom(index, "curve", degree + 1) for degree in range(_HIGHEST_DEGREE)))


class Probes:
    """The first atoms of some ladders, standardised, for cheap scores that ignore overlap."""

    def __init__(self, points: Points, ladders: Sequence[Ladder], degree: int):
        self.ladders, self.degree = list(ladders), degree
        atoms = [
            [a for a, d in zip(ladder.atoms, ladder.degrees, strict=True) if d <= degree]
            for ladder in ladders
        ]
        self.sizes = np.array([len(own) for own in atoms], dtype=int)
        self.values = np.empty((self.sizes.sum(), points.n_rows), np.float32)
        points.evaluate([(atom,) for own in atoms for atom in own], self.values)
        self.values -= self.values.mean(axis=1, keepdims=True)
        self.values /= np.maximum(self.values.std(axis=1, keepdims=True), 1e-6)
        by_ladder = np.split(self.values, self.sizes.cumsum())[:-1]
        self.rows = {
            ladder.atoms[0]: list(own) for ladder, own in zip(ladders, by_ladder, strict=True)
        }

    @classmethod
    def of_features(cls, points: Points, axes: Sequence[Axis]) -> tuple["Probes", "Probes"]:
        """Those that may be multiplied, and those with so many codes that no product would fit."""
        ladders = []
        for column, axis in enumerate(axes):
            atoms = shapes(column, axis, len(axis.levels) or _HIGHEST_DEGREE)
            codes = [Atom(column, "level", code) for code in axis.codes]
            ladders += [Ladder(tuple(own)) for own in (atoms, codes) if own]
        degree = max(6, min(40, points.n_rows // 10, 400 // len(axes)))
        long = [ladder for ladder in ladders if len(ladder.atoms) > _HIGHEST_DEGREE]
        return cls(points, [x for x in ladders if x not in long], degree), cls(points, long, degree)


class Candidate(NamedTuple):
    """A product to try at this length, against the bar `clear`, which it passed by `margin`."""

    margin: float
    tensor: Tensor
    length: int
    clear: float


class Tensors:
    """Proposes products of ladders. One that fails is not tried again."""

    def __init__(self, factors: Probes, long: Probes, points: Points, membership: np.ndarray):
        self._probes, self._long = [factors], long
        self._points, self._membership = points, membership
        self._tried: set[frozenset[Ladder]] = set()

    def add_axis(self, index: Index) -> None:
        self._probes.append(Probes(self._points, [curves_in(index)], 8))

    def propose(self, task: Task) -> Block | None:
        """The most promising product that predicts, with further axes while they improve it."""
        best, parents = None, self._first_parents()
        trials = self._promising(task, parents, self._probes)
        trials += self._promising(task, {(): parents[()]}, [self._long])
        trials = sorted(trials, key=lambda trial: -trial.margin)[:_TRIALS]
        while True:
            for _, tensor, length, clear in trials:
                block = leading_part(
                    task, _terms_of(tensor, task.room + len(task.basis)), clear, length
                )
                if block is None:
                    self._tried.add(frozenset(tensor))
                elif best is None or block.gain > best.gain:
                    break
            else:
                return best
            if not 1 < len(tensor) < _MOST_AXES:
                return block
            parents = {tensor: self._first_terms(tensor, 3)}
            best, trials = block, self._promising(task, parents, self._probes)[:1]

    def _holders(self, ladders: Sequence[Ladder]) -> np.ndarray:
        return components_holding([ladder.atoms[:1] for ladder in ladders], self._membership)

    def _promising(
        self, task: Task, by_parent: dict[Tensor, list[np.ndarray]], among: Sequence[Probes]
    ) -> list[Candidate]:
        """The best products of a parent and a ladder, by their cheap scores."""
        if not (ladders := [ladder for probes in among for ladder in probes.ladders]):
            return []
        sizes = np.concatenate([probes.sizes for probes in among])
        starts, parents = sizes.cumsum() - sizes, list(by_parent)
        held = components_holding([tuple(t.atoms[0] for t in p) for p in parents], self._membership)
        # A ladder's straight line is also the first row of the whole ladder.
        distinct = {id(row): row for own in by_parent.values() for row in own}
        place = {key: number for number, key in enumerate(distinct)}
        places = [place[id(row)] for own in by_parent.values() for row in own]
        rows = np.array(list(distinct.values()))
        counts = np.array([len(own) for own in by_parent.values()])
        pull = (task.basis.root * task.residuals).astype(np.float32)
        rows *= pull
        squares = np.hstack([rows @ probes.values.T for probes in among]) ** 2
        squares /= np.einsum("ij,ij->i", rows, rows)[:, None] + 1e-30
        squares = np.add.reduceat(squares[places], counts.cumsum() - counts)

        totals = squares.cumsum(axis=1, dtype=float)
        totals -= (totals - squares)[:, starts].repeat(sizes, axis=1)
        df = np.outer(counts, np.arange(1, sizes.sum() + 1) - starts.repeat(sizes))
        clarity = above_chance(totals, df, df)
        best = np.maximum.reduceat(clarity, starts, axis=1) * (held @ self._holders(ladders).T)
        # Curves in one axis are few, so they need less evidence than products.
        n_ladders = sum(len(probes.ladders) for probes in [*self._probes, self._long])
        n_choices = np.array([len(parents) if parent else 1 for parent in parents]) * n_ladders
        clear = np.maximum(1 + np.sqrt(2 * np.log(n_choices)), CLEAR)
        best -= clear[:, None]

        found: list[Candidate] = []
        for flat in np.argsort(-best, axis=None, kind="stable").tolist():
            parent, last = divmod(flat, len(ladders))
            if best[parent, last] < -_CHEAP_SHORTFALL or len(found) == _TRIALS:
                break
            tensor = (*parents[parent], ladders[last])
            is_new = frozenset(tensor) not in self._tried
            if is_new and len({ladder.axis for ladder in tensor}) == len(tensor):
                own = slice(starts[last], starts[last] + sizes[last])
                length = int(df[parent, own][clarity[parent, own].argmax()])
                found.append(Candidate(best[parent, last], tensor, length, clear[parent]))
        return found

    def _first_parents(self) -> dict[Tensor, list[np.ndarray]]:
        """The constant, and each ladder both whole and cut to its straight line."""
        ladders = [ladder for probes in self._probes for ladder in probes.ladders]
        width = 4 if len(ladders) <= 25 else 2
        parents: dict[Tensor, list[np.ndarray]] = {(): [np.ones(self._points.n_rows, np.float32)]}
        for ladder, held in zip(ladders, self._holders(ladders), strict=True):
            if held.any() and len(ladder.straight.atoms) <= 30:
                parents[ladder.straight,] = self._first_terms((ladder.straight,), 2 * width)
                parents.setdefault((ladder,), self._first_terms((ladder,), width))
        return parents

    def _first_terms(self, tensor: Tensor, count: int) -> list[np.ndarray]:
        products: list[np.ndarray] = []
        for ladder in tensor:
            own = next(p.rows[ladder.atoms[0]] for p in self._probes if ladder.atoms[0] in p.rows)
            own = own[: min(count, len(ladder.atoms))]
            products = [p * row for p in products for row in own] or own
        return products


def _terms_of(tensor: Tensor, most: int) -> list[Term]:
    """The products in order of their frequency, so that any leading part resolves evenly."""
    tensor = tuple(sorted(tensor, key=_place))
    chosen = _lowest_frequencies(tuple((0, *ladder.degrees) for ladder in tensor), most)
    by_ladder = (
        [(ladder.atoms[rung - 1],) if rung else () for rung in rungs]
        for ladder, rungs in zip(tensor, chosen, strict=True)
    )
    return [sum(factors, ()) for factors in zip(*by_ladder, strict=True)]


def _place(ladder: Ladder) -> float:
    return np.inf if isinstance(ladder.axis, Index) else ladder.axis


@lru_cache(256)
def _lowest_frequencies(degrees: tuple[tuple[int, ...], ...], most: int) -> list[list[int]]:
    rungs, squares = np.zeros((1, 0), dtype=int), np.zeros(1)
    for own in degrees:
        squares = np.add.outer(squares, np.square(own)).ravel()
        order = np.argsort(squares, kind="stable")[:most]
        rungs = np.column_stack([rungs[order // len(own)], order % len(own)])
        squares = squares[order]
    return rungs.T.tolist()
