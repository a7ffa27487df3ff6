"""The response with its link, weights and known term, and regression on its scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .basis import orthonormaliser
from .terms import Points, Term

_LARGEST_LINK = 30.0
_RIDGE = 0.1  # keeps a fit finite when the classes separate
_MOST_NEWTON_STEPS = 30
_ROWS_PER_BLOCK = 20_000


class Working(NamedTuple):
    """A fit as weighted least squares sees it. Residuals are multiplied by the `root` weights."""

    root: np.ndarray
    residuals: np.ndarray


@dataclass(frozen=True)
class Response:
    """All that a study's design says about each row. Rows of one cluster may covary."""

    y: np.ndarray
    family: str
    weights: np.ndarray
    offset: np.ndarray
    clusters: np.ndarray | None

    @classmethod
    def plain(cls, y: np.ndarray, family: str, clusters: np.ndarray | None = None) -> "Response":
        return cls(y, family, np.ones(len(y)), np.zeros(len(y)), clusters)

    def take(self, rows: np.ndarray) -> "Response":
        clusters = None if self.clusters is None else self.clusters[rows]
        by_row = {name: getattr(self, name)[rows] for name in ("y", "weights", "offset")}
        return replace(self, clusters=clusters, **by_row)

    def working(self, link: np.ndarray) -> Working:
        """`link` leaves out the offset."""
        mean, variance = mean_and_variance(self.family, link + self.offset)
        root = np.sqrt(self.weights * variance)
        return Working(root, root * (self.y - mean) / variance)


def mean_and_variance(family: str, link: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if family == "gaussian":
        return link, np.ones(link.shape)
    mean = np.exp(np.clip(link, -_LARGEST_LINK, _LARGEST_LINK))
    return (mean / (1 + mean), mean / (1 + mean) ** 2) if family == "binomial" else (mean, mean)


def regress(response: Response, functions: np.ndarray) -> np.ndarray:
    """The coefficients of `functions`."""
    root = np.sqrt(response.weights)
    weighted = functions * root
    transform, _ = orthonormaliser(weighted @ weighted.T)
    basis = transform @ weighted
    if response.family != "gaussian":
        return _newton(response, basis / root) @ transform
    y = root * (response.y - response.offset)
    coefficients = basis @ y
    coefficients += basis @ (y - coefficients @ basis)  # recovers what rounding lost
    return coefficients @ transform


def refit_on_all_rows(
    response: Response, points: Points, terms: Sequence[Term], coefficients: np.ndarray
) -> np.ndarray:
    """One Newton step from a fit to a large sample, taken a block of rows at a time."""
    information, gradient = np.zeros((len(terms), len(terms))), np.zeros(len(terms))
    for rows in np.array_split(np.arange(points.n_rows), points.n_rows // _ROWS_PER_BLOCK + 1):
        functions = points.take(rows).evaluate(terms)
        root, residuals = response.take(rows).working(coefficients @ functions)
        functions *= root
        information += functions @ functions.T
        gradient += functions @ residuals
    transform, _ = orthonormaliser(information)
    return coefficients + (transform @ gradient) @ transform


def _newton(response: Response, basis: np.ndarray) -> np.ndarray:
    """`basis` is orthonormal under the response's weights."""
    y, weights, is_binomial = response.y, response.weights, response.family == "binomial"
    penalties = np.full(len(basis), _RIDGE / weights.sum())
    penalties[0] *= 1e-6  # the constant, which an offset can make as large as it likes

    def loss(coefficients: np.ndarray) -> float:
        link = np.minimum(coefficients @ basis + response.offset, 10 * _LARGEST_LINK)
        cumulant = np.logaddexp(0, link) if is_binomial else np.exp(link)
        return float(weights @ (cumulant - y * link) + penalties @ coefficients**2 / 2)

    start = (4 * y - 2 if is_binomial else np.log(y + 0.5)) - response.offset
    coefficients = basis @ (weights * start)
    current = loss(coefficients)
    for _ in range(_MOST_NEWTON_STEPS):
        root, residuals = response.working(coefficients @ basis)
        weighted = basis * root
        gradient = weighted @ residuals - penalties * coefficients
        step = np.linalg.solve(weighted @ weighted.T + np.diag(penalties), gradient)
        if step @ gradient < 1e-7:
            break
        while (lower := loss(coefficients + step)) > current and step @ gradient > 1e-7:
            step /= 2
        coefficients, current = coefficients + step, lower
    return coefficients
