"""Carry a fit to all the rows, a block at a time, and give scores their noise."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..families import Working
from ..parallel import Runner
from ..uncertainty import Noise, Tally, Units, added
from .fit import Fit, rough_basis, solved
from .samples import Sample, Samples
from .terms import Points

# Further functions at some points, from those, their root weights and the weighted terms there.
Shapes = Callable[[Points, np.ndarray, np.ndarray], np.ndarray]
# More sums from a block's fit, its influence, its units' scores and those units.
Observer = Callable[[Working, np.ndarray, np.ndarray, Units], Tally]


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
                _Block(fit.working, fit.functions, at_rows),
                [everything.rows],
            )
            total = self._crosses(self._kept) | {"terms": fit.information, "plain": fit.gram}
        else:
            n_shapes = 0 if in_sample is None else len(in_sample)
            self._blocks = samples.blocks(len(fit.terms) + n_shapes * len(fit.coefficients) ** 2)
            total = added(runner.map(self._all_crosses, self._blocks, "Fitting"))

        self.information, self._plain, cross = total["terms"], total["plain"], total["cross"]
        gradient = total["pulls"] - (self.coefficients @ fit.penalty).ravel()
        solution = solved(self.information, fit.penalty, np.column_stack([gradient, cross]))
        step, self.slopes = solution[:, 0], solution[:, 1:].T
        self.coefficients = self.coefficients + step.reshape(self.coefficients.shape)
        left = cross.T - self.slopes @ self.information  # zero, but for the penalty
        self.sums = total["sums"] - self.slopes @ total["pulls"] - left @ step
        self.gram = total["shapes"] - self.slopes @ cross - left @ self.slopes.T
        self.squares = np.diag(total["shapes"])

    def inverse(self, gradients: np.ndarray) -> np.ndarray:
        """`gradients` (estimate, parameter) times the inverse of the penalised information."""
        return solved(self.information, self.fit.penalty, gradients.T).T

    def noise_of_estimates(self, gradients: np.ndarray) -> Noise:
        """The sampling noise of estimates with these gradients, without the penalty's bias."""
        loadings = self.inverse(gradients)
        information = loadings @ self.information @ loadings.T
        return self._noise(loadings, np.empty((len(loadings), 0)), information, None)[0]

    def noise_of_scores(self, mixing: np.ndarray, observer: Observer) -> tuple[Noise, Tally]:
        """That of ``mixing @ sums``, and the observer's sums."""
        return self._noise(-mixing @ self.slopes, mixing, mixing @ self.gram @ mixing.T, observer)

    def _noise(
        self, loadings: np.ndarray, mixing: np.ndarray, gram: np.ndarray, observer: Observer | None
    ) -> tuple[Noise, Tally]:
        to_basis = rough_basis(self._plain, self.fit.penalty)
        task = partial(self._tally, loadings, mixing, to_basis, observer)
        tallies = map(task, self._blocks)
        if len(self._blocks) > 1:
            tallies = self._runner.map(task, self._blocks, "Scoring")  # type: ignore[assignment]
        total = added(tallies)
        return self._samples.all.units.noise([total], gram), total

    def _tally(
        self,
        loadings: np.ndarray,
        mixing: np.ndarray,
        to_basis: np.ndarray,
        observer: Observer | None,
        rows: np.ndarray,
    ) -> Tally:
        from scipy.linalg.blas import strmm

        working, terms, shapes = self._kept or self._block(rows)
        n_links, units = len(self.coefficients), self._samples.all.units.take(rows)
        by_link = zip(np.hsplit(loadings, n_links), np.hsplit(mixing, n_links), strict=True)
        influence = np.empty((n_links, len(loadings), len(rows)))
        for out, (on_terms, on_shapes) in zip(influence, by_link, strict=True):
            np.matmul(on_terms, terms, out=out)
            out += on_shapes @ shapes
        influence, rest = working.centred(influence)
        tally: Tally = {}
        scores = np.empty((len(loadings), 0))
        if units.dispersion is None:
            basis = strmm(1, to_basis.T, terms.astype(np.float32).T, side=1, overwrite_b=True).T
            tally, scores = units.tally(working, influence, basis, rest)
        return tally | ({} if observer is None else observer(working, influence, scores, units))

    def _evaluate(
        self, points: Points, root: np.ndarray, terms: np.ndarray, known: np.ndarray | None = None
    ) -> np.ndarray:
        if self._shapes is None:
            return terms[:0]
        return self._shapes(points, root, terms) if known is None else known

    def _block(self, rows: np.ndarray) -> _Block:
        if self._samples.whitener is None:
            return self._unwhitened(rows)
        own = self._samples.whitener[rows]
        near = np.unique(own.indices)
        (working, terms, shapes), own = self._unwhitened(near), own[:, near]
        residuals, terms, shapes = ((own @ a.T).T for a in (working.residuals, terms, shapes))
        root = working.root[near.searchsorted(rows)]
        return _Block(Working(working.deviance, root, residuals), terms, shapes)

    def _unwhitened(self, rows: np.ndarray) -> _Block:
        sample: Sample = self._samples.all.take(rows)
        points = sample.points.scratch()
        terms = points.evaluate(self.fit.terms)
        working = sample.response.at(self.coefficients @ terms)
        terms *= working.root
        return _Block(working, terms, self._evaluate(points, working.root, terms))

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
