"""Unordered classes, with no reference class."""

from dataclasses import dataclass, field
from itertools import combinations_with_replacement
from typing import ClassVar

import numpy as np

from .glm import LARGEST_LINK
from .response import Response, Working


@dataclass(frozen=True)
class _Classes(Working):
    chances: np.ndarray  # (class, row)
    contrasts: np.ndarray
    weights: np.ndarray

    is_plain: ClassVar[bool] = False

    def information(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        n_links = len(self.residuals)
        means, scale = self.contrasts.T @ self.chances, self.weights / self.root**2
        blocks = np.empty((n_links, len(left), n_links, len(right)))
        for one, other in combinations_with_replacement(range(n_links), 2):
            products = (self.contrasts[:, one] * self.contrasts[:, other]) @ self.chances
            covariance = (products - means[one] * means[other]) * scale
            blocks[one, :, other] = blocks[other, :, one] = left @ (right * covariance).T
        return blocks.reshape(n_links * len(left), n_links * len(right))

    def third_moment(self, shape: np.ndarray) -> float:
        by_class = self.contrasts @ shape / self.root
        by_class -= np.sum(self.chances * by_class, axis=0)
        return float(np.sum(self.chances * by_class**3, axis=0) @ self.weights)


@dataclass(frozen=True)
class Multinomial(Response):
    """`contrasts` (class, link) turn links into log odds.

    They are uncorrelated with unit variance over the classes' shares. Any other such choice is a
    rotation of this one, which changes neither a ridge penalty nor a sum of squared scores.
    """

    contrasts: np.ndarray = field(compare=False)

    @staticmethod
    def contrasts_for(y: np.ndarray, weights: np.ndarray, n_classes: int) -> np.ndarray:
        """Each class against the rarer ones, commonest first, so that labels play no part."""
        totals = np.bincount(y.astype(np.intp), weights, n_classes)
        first_row = np.array([np.argmax(y == code) for code in range(n_classes)])
        order = np.lexsort((first_row, -totals.round(6)))[: np.count_nonzero(totals)]
        shares = totals[order] / totals.sum()
        contrasts = np.full((n_classes, len(order) - 1), np.nan)
        contrasts[order] = 0
        for link, (code, share) in enumerate(zip(order[:-1], shares, strict=False)):
            rest = shares[link + 1 :].sum()
            contrasts[code, link] = np.sqrt(rest / share / (rest + share))
            contrasts[order[link + 1 :], link] = -np.sqrt(share / rest / (rest + share))
        return contrasts

    @property
    def n_links(self) -> int:
        return self.contrasts.shape[1]

    def start(self) -> np.ndarray:
        totals = np.bincount(self.y.astype(np.intp), self.weights, len(self.contrasts))
        return (totals / totals.sum() * np.log(totals + 0.5)) @ np.nan_to_num(self.contrasts)

    def chances(self, links: np.ndarray) -> np.ndarray:
        """(class, row). A class that no row has, whose contrasts are NaN, gets none."""
        logs = self.contrasts @ links
        odds = np.nan_to_num(np.exp(np.maximum(logs - np.nanmax(logs, axis=0), -LARGEST_LINK)))
        return odds / odds.sum(axis=0)

    def at(self, links: np.ndarray) -> Working:
        chances, codes = self.chances(links), self.y.astype(np.intp)
        contrasts = np.nan_to_num(self.contrasts)
        means = contrasts.T @ chances
        variances = np.sum(contrasts**2, axis=1) @ chances - np.sum(means**2, axis=0)
        root = np.sqrt(self.weights * np.maximum(variances, 1e-12) / self.n_links)
        deviance = -2 * float(self.weights @ np.log(chances[codes, np.arange(len(codes))]))
        residuals = self.weights * (contrasts[codes].T - means) / root
        return _Classes(deviance, root, residuals, chances, contrasts, self.weights)
