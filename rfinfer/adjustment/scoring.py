"""Carry a fit to all the rows, a block at a time, and give scores their noise."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..families import Working
from ..parallel import Runner
from ..sampling import Noise, Sampling, Tally, added, hat_root, noise_of, tally_of_scores
from .fit import Fit, inverse_root, solved
from .samples import Sample, Samples
from .terms import Points

_MOST_STEPS, _LONGEST_STEP = 6, 3.0

# Further functions at some points, from those, their root weights and the weighted terms there.
Shapes = Callable[[Points, np.ndarray, np.ndarray], np.ndarray]
# More sums from a block's fit, its influence, its units' scores and their sampling.
Observer = Callable[[Working, np.ndarray, np.ndarray, Sampling], Tally]
# Weighted functions (link, function, row), from a block's weighted terms and shapes.
_Influence = Callable[[np.ndarray, np.ndarray], np.ndarray]


class _Block(NamedTuple):
    working: Working
    terms: np.ndarray
    shapes: np.ndarray


class Scoring:
    """A fit at all rows, beside any `shapes`, which are at the fit's own rows `in_sample`.

    Parameters are ordered by link, and then by function. `information` is that of the terms,
    without the penalty. Each row of `slopes` regresses a shape on them. What that leaves of the
    shapes has the information `gram`, and the scores `sums`.
    """

    def __init__(
        self,
        samples: Samples,
        fit: Fit,
        runner: Runner,
        shapes: Shapes | None = None,
        in_sample: np.ndarray | None = None,
    ):
        everything = samples.all
        if fit.sample is not everything and len(everything.rows) <= len(fit.sample.rows):
            fit, in_sample = fit.moved_to(everything), None
        self.fit, self.coefficients = fit, fit.coefficients
        self._samples, self._shapes, self._runner, self._kept = samples, shapes, runner, None
        if fit.sample is everything and samples.whitener is None:
            at_rows = self._evaluate(fit.points, fit.working.root, fit.functions, in_sample)
            self._kept, self._blocks = (
                _Block(fit.working, fit.functions, fit.within(at_rows)),
                [everything.rows],
            )
        else:
            n_shapes = 0 if in_sample is None else len(in_sample)
            self._blocks = samples.blocks(len(fit.terms) + n_shapes * len(fit.coefficients) ** 2)

        # One Newton step carries the fit to all rows, unless a rare cell was empty in its sample.
        for _ in range(_MOST_STEPS):
            total = self._sums()
            self.information, cross = total["terms"], total["cross"]
            self._whitener = (
                fit.whitener if self._kept else inverse_root(total["plain"] + fit.penalty)
            )
            gradient = total["pulls"] - (self.coefficients @ fit.penalty).ravel()
            solution = self.inverse(np.column_stack([gradient, cross]).T).T
            step, self.slopes = solution[:, 0], solution[:, 1:].T
            change = step.reshape(self.coefficients.shape)
            share = self._trusted_share(change)
            self.coefficients = self.coefficients + share * change
            if share == 1:
                break
        left = cross.T - self.slopes @ self.information  # zero, but for the penalty
        self.sums = total["sums"] - self.slopes @ total["pulls"] - left @ step
        self.gram = total["shapes"] - self.slopes @ cross - left @ self.slopes.T
        self.squares = np.diag(total["shapes"])

    def _sums(self) -> Tally:
        if self._kept:
            return self._crosses(self._kept) | {"terms": self.fit.information}
        return added(self._runner.map(self._all_crosses, self._blocks, "Fitting"))

    def _trusted_share(self, change: np.ndarray) -> float:
        """Of a step in the coefficients, since a curved link is linear only nearby."""
        if self._kept or self.fit.sample.response.is_linear:
            return 1.0
        moves = np.abs(change @ self.fit.functions / self.fit.working.root)
        return _LONGEST_STEP / max(float(moves.max()), _LONGEST_STEP)

    def inverse(self, gradients: np.ndarray) -> np.ndarray:
        """`gradients` (estimate, parameter) times the inverse of the penalised information."""
        if self.fit.working.is_plain:
            return gradients @ self._whitener.T @ self._whitener
        return solved(self.information, self.fit.penalty, gradients.T).T

    @cached_property
    def left(self) -> np.ndarray | None:
        """What the terms leave of the shapes at the fit's own rows, if scoring finds just that."""
        if self._kept is None or not self.fit.working.is_plain:
            return None
        return self._kept.shapes - self.slopes.astype(np.float32) @ self.fit.single

    def noise_of_estimates(self, gradients: np.ndarray) -> Noise:
        """The sampling noise of estimates with these gradients, without the penalty's bias."""
        loadings = self.inverse(gradients)
        influence = partial(self._mixed, loadings, np.empty((len(loadings), 0)))
        return self._noise(influence, loadings @ self.information @ loadings.T)[0]

    def noise_of_scores(
        self, mixing: np.ndarray, observer: Observer | None, first: np.ndarray | None = None
    ) -> tuple[Noise, Tally]:
        """That of ``mixing @ sums``, and the observer's sums.

        With an order for the scores, in which the link varies fastest, they all come `first`.
        """
        if first is None:
            influence = partial(self._mixed, -mixing @ self.slopes, mixing)
            return self._noise(influence, mixing @ self.gram @ mixing.T, observer)
        information = np.vstack([self.gram[first], mixing @ self.gram])
        information = np.hstack([information[:, first], information @ mixing.T])
        influence = partial(self._ordered, first, mixing[:, first])
        # Rounding adds its own noise to these squares, so single precision errs on the safe side.
        return self._noise(influence, information, observer, self.fit.working.is_plain)

    def _mixed(
        self, loadings: np.ndarray, mixing: np.ndarray, terms: np.ndarray, shapes: np.ndarray
    ) -> np.ndarray:
        by_link = (np.hsplit(own, len(self.coefficients)) for own in (loadings, mixing))
        return np.array([a @ terms + b @ shapes for a, b in zip(*by_link, strict=True)])

    def _ordered(
        self, order: np.ndarray, mixing: np.ndarray, terms: np.ndarray, shapes: np.ndarray
    ) -> np.ndarray:
        n_links, count = len(self.coefficients), len(order)
        influence = np.empty((n_links, count + len(mixing), terms.shape[1]))
        for link, slopes in enumerate(np.hsplit(self.slopes[order].astype(terms.dtype), n_links)):
            own = influence[link, :count]
            if self.left is None:
                np.matmul(-slopes, terms, out=own)
                own[link::n_links] += shapes
            else:
                own[:] = self.left
            np.matmul(mixing, own, out=influence[link, count:])
        return influence

    def _noise(
        self,
        influence: _Influence,
        gram: np.ndarray,
        observer: Observer | None = None,
        is_single: bool = False,
    ) -> tuple[Noise, Tally]:
        task = partial(self._tally, influence, observer, is_single)
        tallies = map(task, self._blocks)
        if len(self._blocks) > 1:
            tallies = self._runner.map(task, self._blocks, "Scoring")  # type: ignore[assignment]
        total = added(tallies)
        return noise_of(self._samples.all.sampling, total, gram), total

    def _tally(
        self, influence_of: _Influence, observer: Observer | None, is_single: bool, rows: np.ndarray
    ) -> Tally:
        working, terms, shapes = self._kept or self._block(rows, is_single)
        sampling = self._samples.all.sampling.take(rows)
        influence, rest = working.centred(influence_of(terms, shapes))
        tally: Tally = {}
        scores = np.empty((influence.shape[1], 0))
        if sampling.dispersion is None:
            terms = self.fit.single if self._kept else terms
            basis = hat_root(self._whitener, terms, by_row=sampling.clusters is None)
            tally, scores = tally_of_scores(sampling, working, influence, basis, rest)
        return tally | ({} if observer is None else observer(working, influence, scores, sampling))

    def _evaluate(
        self, points: Points, root: np.ndarray, terms: np.ndarray, known: np.ndarray | None = None
    ) -> np.ndarray:
        if self._shapes is None:
            return terms[:0]
        return self._shapes(points, root, terms) if known is None else known

    def _block(self, rows: np.ndarray, is_single: bool = False) -> _Block:
        if self._samples.whitener is None:
            return self._unwhitened(rows, is_single)
        own = self._samples.whitener[rows]
        near = np.unique(own.indices)
        (working, terms, shapes), own = self._unwhitened(near, False), own[:, near]
        residuals, terms, shapes = ((own @ a.T).T for a in (working.residuals, terms, shapes))
        root = working.root[near.searchsorted(rows)]
        return _Block(Working(working.deviance, root, residuals), terms, shapes)

    def _unwhitened(self, rows: np.ndarray, is_single: bool) -> _Block:
        sample: Sample = self._samples.all.take(rows)
        points = sample.points.in_single_precision() if is_single else sample.points.scratch()
        terms = points.evaluate(self.fit.terms)
        working = sample.at((self.coefficients.astype(terms.dtype) @ terms).astype(float))
        root = working.root.astype(terms.dtype)
        terms *= root
        terms = (within := sample.intercepts.absorber(working.root))(terms)
        return _Block(working, terms, within(self._evaluate(points, root, terms)))

    def _all_crosses(self, rows: np.ndarray) -> Tally:
        working, terms, _ = block = self._block(rows)
        information = working.information(terms, terms)
        plain = information if working.is_plain else terms @ terms.T
        return self._crosses(block) | {"terms": information, "plain": plain}

    @staticmethod
    def _crosses(block: _Block) -> Tally:
        working, terms, shapes = block
        return {
            "pulls": (working.residuals @ terms.T).ravel(),
            "sums": (working.residuals @ shapes.T).ravel(),
            "cross": working.information(terms, shapes),
            "shapes": working.information(shapes, shapes),
        }
