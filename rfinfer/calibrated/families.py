"""Links and variances, and regression on their scales."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .terms import Points, Term, orthonormaliser

_LARGEST_LINK = 30.0
_RIDGE = 0.1  # keeps a fit finite when the classes separate
_MOST_NEWTON_STEPS = 30
_ROWS_PER_BLOCK = 20_000


class Working(NamedTuple):
    """A fit as weighted least squares sees it. Residuals are divided by `root_variance`."""

    root_variance: np.ndarray
    residuals: np.ndarray


def working(family: str, y: np.ndarray, link: np.ndarray) -> Working:
    if family == "gaussian":
        return Working(np.ones(len(y)), y - link)
    mean = np.exp(np.clip(link, -_LARGEST_LINK, _LARGEST_LINK))
    variance = mean
    if family == "binomial":
        mean, variance = mean / (1 + mean), mean / (1 + mean) ** 2
    root = np.sqrt(variance)
    return Working(root, (y - mean) / root)


def regress(family: str, functions: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of `functions`, and an orthonormal basis under the fit's weights."""
    transform, _ = orthonormaliser(functions @ functions.T)
    basis = transform @ functions
    if family == "gaussian":
        coefficients = basis @ y
        coefficients += basis @ (y - coefficients @ basis)  # recovers what rounding lost
        return coefficients @ transform, basis
    coefficients = _newton(family, basis, y)
    weighted = basis * working(family, y, coefficients @ basis).root_variance
    return coefficients @ transform, orthonormaliser(weighted @ weighted.T)[0] @ weighted


def refit_on_all_rows(
    family: str, points: Points, terms: Sequence[Term], coefficients: np.ndarray, y: np.ndarray
) -> np.ndarray:
    """One Newton step from a fit to a large sample, taken a block of rows at a time."""
    information, gradient = np.zeros((len(terms), len(terms))), np.zeros(len(terms))
    for rows in np.array_split(np.arange(len(y)), len(y) // _ROWS_PER_BLOCK + 1):
        functions = points.take(rows).evaluate(terms)
        root, residuals = working(family, y[rows], coefficients @ functions)
        functions *= root
        information += functions @ functions.T
        gradient += functions @ residuals
    transform, _ = orthonormaliser(information)
    return coefficients + (transform @ gradient) @ transform


def _newton(family: str, basis: np.ndarray, y: np.ndarray) -> np.ndarray:
    penalty = _RIDGE / len(y)

    def loss(coefficients: np.ndarray) -> float:
        link = np.minimum(coefficients @ basis, 10 * _LARGEST_LINK)
        cumulant = np.logaddexp(0, link) if family == "binomial" else np.exp(link)
        return float(cumulant.sum() - y @ link + penalty * coefficients @ coefficients / 2)

    coefficients = basis @ (4 * y - 2 if family == "binomial" else np.log(y + 0.5))
    current = loss(coefficients)
    for _ in range(_MOST_NEWTON_STEPS):
        root, residuals = working(family, y, coefficients @ basis)
        weighted = basis * root
        gradient = weighted @ residuals - penalty * coefficients
        step = np.linalg.solve(weighted @ weighted.T + penalty * np.eye(len(basis)), gradient)
        if step @ gradient < 1e-7:
            break
        while (lower := loss(coefficients + step)) > current and step @ gradient > 1e-7:
            step /= 2
        coefficients, current = coefficients + step, lower
    return coefficients
