"""Curves along a direction that is oblique to the axes."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ..fit import inverse_root
from ..terms import Atom, Index, Term
from .blocks import CLEAR, Block, Task, leading_part
from .tensors import curves_in

_MOST_ROWS = 4_000
_CLIMBERS, _CLIMBS = 12, 5
_VALUES_IN_CACHE = 60_000
_REFINEMENTS = 4
_DEGREE = 9


def propose(task: Task, components: Sequence[Sequence[int]]) -> Block | None:
    """Find the strongest plane wave in any component's ordered features, and free its shape."""
    points, pull = task.basis.points, task.basis.root * task.residuals
    stride, spreads = -(-points.n_rows // _MOST_ROWS), points.values.std(axis=1) + 1e-300
    some = points.values[:, ::stride] / spreads[:, None]
    waves = [_strongest_wave(some[list(columns)], pull[::stride]) for columns in components]
    best = int(np.argmax([margin for _, margin in waves]))
    (direction, margin), columns = waves[best], list(components[best])
    if margin <= 0:
        return None
    spreads = spreads[columns]
    values = points.values[columns] / spreads[:, None]
    direction = _refined(direction, values, task)
    used = np.flatnonzero(direction)
    if len(used) < 2:
        return None
    lines: list[Term] = [(Atom(columns[place], "power", 1),) for place in used.tolist()]
    index = Index.of(lines, (direction / spreads)[used], task.basis.points)
    curves: list[Term] = [(atom,) for atom in curves_in(index).atoms]
    return leading_part(task, curves, CLEAR, fitted_parameters=len(columns))


def _strongest_wave(values: np.ndarray, pull: np.ndarray) -> tuple[np.ndarray, float]:
    """Climb the periodogram from many starts. Gives its peak, and how far that is above chance."""
    covariance = np.cov(values) + 0.02 * np.eye(len(values))
    steps = np.linalg.inv(covariance).astype(np.float32)
    values, pull = (
        values.astype(np.float32),
        (pull / (np.linalg.norm(pull) or 1)).astype(np.float32),
    )
    # Smooth ridges bend the target most along their own direction.
    bends = np.linalg.eig(steps @ ((values * pull) @ values.T))
    leading = bends.eigenvectors.real.T[np.argsort(-np.abs(bends.eigenvalues))[:2]]
    guesses = np.vstack([leading, np.linalg.eigh(covariance).eigenvectors[:, -1]])
    guesses /= np.sqrt(np.einsum("ij,jk,ik->i", guesses, covariance, guesses))[:, None]
    waves = np.vstack([*(guesses * k for k in (1, 2, 3)), _sparse_waves(len(values))])
    waves = waves.astype(np.float32)
    waves = waves[np.argsort(-_rough_heights(waves, values, pull), kind="stable")[:_CLIMBERS]]
    for climbs_left in range(_CLIMBS, -1, -1):
        phases = waves @ values
        cosines, sines = np.cos(phases), np.sin(phases)
        even, odd = cosines @ pull, sines @ pull
        heights = even**2 + odd**2 + 1e-30
        if climbs_left:
            slopes = (odd[:, None] * cosines - even[:, None] * sines) * pull
            waves = waves + (slopes @ values.T / heights[:, None]) @ steps
    return waves[heights.argmax()].astype(float), heights.max() - 7 - 1.2 * len(values)


def _rough_heights(waves: np.ndarray, values: np.ndarray, pull: np.ndarray) -> np.ndarray:
    """The periodogram, with triangles for cosines and parabolas for sines, which cost far less."""
    heights, total = [], pull.sum()
    for some in np.array_split(waves, len(waves) * len(pull) // _VALUES_IN_CACHE + 1):
        turns = (some / np.float32(2 * np.pi)) @ values
        turns -= np.rint(turns)
        to_trough = np.abs(turns)
        np.subtract(0.5, to_trough, out=to_trough)
        turns *= to_trough
        heights.append((5 * (to_trough @ pull - total / 4)) ** 2 + (15.5 * (turns @ pull)) ** 2)
    return np.concatenate(heights)


@cache
def _sparse_waves(n_axes: int) -> np.ndarray:
    """Fixed starting frequencies, each in a few axes."""
    rng, count = np.random.default_rng(0), min(12 * n_axes**2, 1_000)
    used = rng.random((count, n_axes)).argsort(axis=1) < rng.integers(2, 6, (count, 1))
    return used * rng.normal(size=used.shape) * rng.choice([1.0, 1.5, 2.5], (count, 1))


def _refined(direction: np.ndarray, values: np.ndarray, task: Task) -> np.ndarray:
    """Gauss-Newton steps for the direction of a polynomial ridge, less its idle features."""
    basis, residuals = task.basis, task.residuals
    for refinement in range(_REFINEMENTS):
        along = direction @ values
        low, high = np.quantile(along, [0.001, 0.999])
        scaled = np.clip(2 * (along - low) / (high - low or 1) - 1, -1, 1)
        curves = legendre.legvander(scaled.astype(np.float32), _DEGREE).T * basis.root
        overlaps = basis.overlaps(curves)
        shape = _least_squares(curves, overlaps, residuals)[0]
        slope = legendre.legval(scaled, legendre.legder(shape)) * 2 / (high - low or 1)
        free = np.flatnonzero(direction)
        free = np.delete(free, np.abs(direction[free]).argmax())
        turns = (values[free] * (slope * basis.root)).astype(np.float32)
        overlaps = np.vstack([basis.overlaps(turns), overlaps])
        change, errors = _least_squares(np.vstack([turns, curves]), overlaps, residuals)
        direction[free] += change[: len(free)]
        # A ridge that names fewer features belongs to more null classes.
        if refinement == _REFINEMENTS - 3:
            direction[free[np.abs(direction[free]) < 2 * errors[: len(free)]]] = 0
    return direction


def _least_squares(
    functions: np.ndarray, overlaps: np.ndarray, residuals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients and their errors, for what the basis leaves of the functions."""
    products = (functions @ functions.T).astype(float)
    whitener = inverse_root(products - overlaps @ overlaps.T + np.diag(1e-5 * np.diag(products)))
    along = whitener @ (functions @ residuals)
    variance = max(1 - along @ along / len(residuals), 0)
    return along @ whitener, np.sqrt(np.sum(whitener**2, axis=0) * variance)
