"""Unordered classes, with no reference class."""

from dataclasses import dataclass, field
from itertools import combinations_with_replacement
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .classes import OfClasses
from .family import LARGEST_LINK, Family, Implication, Implied, Labels, Working, powers
from .words import FamilyWords


@dataclass(frozen=True)
class _Chances(Working):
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
class Multinomial(OfClasses):
    """`contrasts` (class, link) turn links into log odds.

    They are uncorrelated with unit variance over the classes' shares. Any other such choice is a
    rotation of this one, which changes neither a ridge penalty nor a sum of squared scores.
    """

    contrasts: np.ndarray = field(compare=False)

    words = FamilyWords(
        scale="logit (log odds between classes, multinomial)",
        importance="the log loss of the classes (McFadden's R-squared)",
        units="log odds",
        ratio="odds ratio",
        unlogged="odds of each class of {name} against {modelled}",
        mean="probability of each class of {name}",
    )
    takes_offset = False
    has_own_variance = True

    @classmethod
    def of(cls, *by_row: Any, **others: Any) -> Family:
        y, weights, offset, counts = by_row
        n_classes = others["n_classes"]
        return cls(y, weights, offset, counts, n_classes, cls.contrasts_for(y, weights, n_classes))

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
        totals = self._totals()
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
        return _Chances(deviance, root, residuals, chances, contrasts, self.weights)

    def furthest_classes(self, departure: np.ndarray) -> tuple[np.ndarray, tuple[int, ...]]:
        contrasts = np.nan_to_num(self.contrasts)
        shifts = np.sqrt(self._totals()) * (contrasts @ departure)
        first, second = sorted([int(shifts.argmax()), int(shifts.argmin())], reverse=True)
        return contrasts[first] - contrasts[second], (first, second)

    def deviances(self, links: np.ndarray) -> np.ndarray:
        own = self.chances(links)[self.y.astype(np.intp), np.arange(len(self.y))]
        return -2 * self.weights * np.log(own)

    def classes_reported(self, is_on_link: bool) -> np.ndarray:
        return np.unique(self.y)[int(is_on_link) :]

    def on_link_scale(self) -> Implication:
        """The log odds of each class against the first."""
        contrasts = self.contrasts[np.unique(self.y).astype(np.intp)]
        mixing = contrasts[1:] - contrasts[0]
        return lambda links, rows, shares: Implied(mixing @ links, mixing[:, :, None])

    def on_own_scale(self, fitted: np.ndarray, times: np.ndarray | None) -> Implication:
        occur = np.unique(self.y).astype(np.intp)
        contrasts = self.contrasts[occur]

        def implied(links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
            chances = self.chances(links)[occur]
            centred = contrasts[:, :, None] - contrasts.T @ chances
            return Implied(chances, chances[:, None] * centred)

        return implied

    def moments(self, working: Working, links: np.ndarray, moves: np.ndarray) -> list[np.ndarray]:
        chances, scores = self.chances(links), np.nan_to_num(self.contrasts) @ moves
        scores -= np.sum(scores * chances, axis=1, keepdims=True)
        return [np.sum(power * chances, axis=1) @ self.weights for power in powers(scores)]

    def labels(self) -> Labels:
        indicators = self.y == self.output_of_class().argsort()[:, None]
        return Labels(indicators.astype(np.float32), self.per_copy(self.weights), self.offset)

    def output_of_class(self) -> np.ndarray:
        """Classes go by their first rows, so that their labels decide nothing."""
        return pd.unique(np.append(self.y.astype(np.intp), range(self.n_classes))).argsort()

    def _totals(self) -> np.ndarray:
        return np.bincount(self.y.astype(np.intp), self.weights, self.n_classes)
