"""Responses with one mean a row: Gaussian, binomial, Poisson and gamma."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .response import Response, Working

LARGEST_LINK = 30.0


def inverse_link(family: str, link: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean, and its derivative."""
    if family == "gaussian":
        return link, np.ones(link.shape)
    mean = np.exp(np.clip(link, -LARGEST_LINK, LARGEST_LINK))
    return (mean / (1 + mean), mean / (1 + mean) ** 2) if family == "binomial" else (mean, mean)


@dataclass(frozen=True)
class _Counted(Working):
    skew: np.ndarray  # each row's third cumulant over its variance

    def third_moment(self, shape: np.ndarray) -> float:
        return float(shape[0] ** 3 @ (self.skew / self.root))


class Gaussian(Response):
    is_linear: ClassVar[bool] = True
    ridge: ClassVar[float] = 0.0
    has_free_variance: ClassVar[bool] = True

    def at(self, links: np.ndarray) -> Working:
        root = np.sqrt(self.weights)
        residuals = root * (self.y - self.offset - links)
        return Working(float(np.vdot(residuals, residuals)), root, residuals)


class Binomial(Response):
    """`y` is a proportion, whose trials are in the weight."""

    def start(self) -> np.ndarray:
        share = np.clip(np.average(self.y, weights=self.weights), 1e-9, 1 - 1e-9)
        return np.array([np.log(share / (1 - share)) - self.offset.mean()])

    def at(self, links: np.ndarray) -> Working:
        from scipy.special import xlogy

        y, link = self.y, links[0] + self.offset
        mean, variance = inverse_link("binomial", link)
        root = np.sqrt(self.weights * variance)
        losses = np.logaddexp(0, link) - y * link + xlogy(y, y) + xlogy(1 - y, 1 - y)
        residuals = root * (y - mean) / variance
        return _Counted(2 * float(self.weights @ losses), root, residuals[None], 1 - 2 * mean)


class Poisson(Response):
    has_free_variance: ClassVar[bool] = True

    def start(self) -> np.ndarray:
        from scipy.special import logsumexp

        return np.log([self.weights @ self.y + 1e-9]) - logsumexp(self.offset, b=self.weights)

    def at(self, links: np.ndarray) -> Working:
        from scipy.special import kl_div

        mean = np.exp(np.clip(links[0] + self.offset, -LARGEST_LINK, 2 * LARGEST_LINK))
        root = np.sqrt(self.weights * mean)
        deviance = 2 * float(self.weights @ kl_div(self.y, mean))
        return _Counted(deviance, root, (root * (self.y / mean - 1))[None], np.ones(len(mean)))


class Gamma(Response):
    """On the log scale, where the spread is a constant share of the mean."""

    ridge: ClassVar[float] = 0.0
    has_free_variance: ClassVar[bool] = True

    def start(self) -> np.ndarray:
        return np.log([np.average(self.y * np.exp(-self.offset), weights=self.weights)])

    def at(self, links: np.ndarray) -> Working:
        logs = np.minimum(np.log(self.y) - links - self.offset, 2 * LARGEST_LINK)
        root, excess = np.sqrt(self.weights), np.expm1(logs)
        return Working(2 * float((excess - logs)[0] @ self.weights), root, root * excess)
