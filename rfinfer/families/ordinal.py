"""Ordered classes: the log odds of a class above the kth are the link less a threshold."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .glm import LARGEST_LINK
from .response import Response, Working

_MOST_STEPS = 50


@dataclass(frozen=True)
class Cumulative(Working):
    """`thresholds` lie between the `classes` that occur. The other arrays are for them."""

    classes: np.ndarray
    thresholds: np.ndarray
    own_information: np.ndarray
    own_scores: np.ndarray  # (threshold, row)
    crosses: np.ndarray  # (threshold, row): the information shared with the link, over `root`
    stiffness: np.ndarray  # (class, row): the information about a row's own class's width

    is_plain: ClassVar[bool] = False

    def information(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        shifts = np.linalg.solve(self.own_information, self.crosses @ right.T)
        return left @ right.T - (left @ self.crosses.T) @ shifts

    def centred(self, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        means = np.outer(shapes[0] @ self.root, self.root) / (self.root @ self.root)
        return shapes - means, means * self.residuals - self._own_share(shapes[0])

    def _own_share(self, shapes: np.ndarray) -> np.ndarray:
        """What estimating the thresholds takes from each row's scores."""
        return np.linalg.solve(self.own_information, self.crosses @ shapes.T).T @ self.own_scores

    def spreading(self, values: np.ndarray, terms: np.ndarray, penalty: np.ndarray) -> np.ndarray:
        """Each row's efficient scores for the thresholds' moving apart with each of these `values`.

        The weighted `terms`, with their penalty, and the thresholds are the parameters fitted.
        """
        pattern = self.thresholds - self.thresholds.mean()
        shared, moving = pattern @ self.crosses, pattern @ self.own_scores
        steps = np.diff(np.eye(len(pattern) + 2), axis=0)[:, 1:-1]
        with_own = (
            -(self.crosses * self.root * pattern[:, None]) @ values.T
            + steps.T @ (self.stiffness * (steps @ pattern)[:, None]) @ values.T
        )
        shifts = np.linalg.solve(self.own_information, with_own)
        with_terms = terms @ (values * shared - shifts.T @ self.crosses).T
        slopes = np.linalg.solve(self.information(terms, terms) + penalty, with_terms)
        fitted = slopes.T @ terms
        nuisance = shifts.T @ self.own_scores + fitted * self.residuals - self._own_share(fitted)
        return values * moving - nuisance


class Ordinal(Response):
    def at(self, links: np.ndarray) -> Cumulative:
        link = np.clip(links[0] + self.offset, -LARGEST_LINK, LARGEST_LINK)
        classes, codes = np.unique(self.y, return_inverse=True)
        below = np.bincount(codes, self.weights).cumsum()[:-1] / self.weights.sum()
        # Spread in the link flattens the classes' marginal log odds by about this factor.
        start = link.mean() + np.log(below / (1 - below)) * np.sqrt(1 + link.var() / 3)
        fit = self._with(link, classes, codes, start)
        for _ in range(_MOST_STEPS):
            gradient = fit.own_scores.sum(axis=1)
            step = np.linalg.solve(fit.own_information, gradient)
            while step @ gradient > 1e-9:
                if (np.diff(moved := fit.thresholds + step) > 0).all():
                    better = self._with(link, classes, codes, moved)
                    if better.deviance <= fit.deviance:
                        break
                step /= 2
            else:
                break
            fit = better
        return fit

    def _with(
        self, link: np.ndarray, classes: np.ndarray, codes: np.ndarray, thresholds: np.ndarray
    ) -> Cumulative:
        """A class's chance is P(not above it) P(not below it) (1 - exp(-its width))."""
        from scipy.special import expit, log_expit

        weights, rows = self.weights, np.arange(len(link))
        edges = np.concatenate([[-np.inf], thresholds, [np.inf]])
        upper, lower, widths = edges[codes + 1] - link, edges[codes] - link, np.diff(edges)
        above, below, narrowness = expit(-upper), expit(lower), 1 / np.expm1(widths)
        logs = log_expit(upper) + log_expit(-lower) - np.log1p(narrowness)[codes]

        scores, shared = np.zeros((2, len(edges), len(link)))
        scores[codes + 1, rows] = weights * (above + narrowness[codes])
        scores[codes, rows] = -weights * (below + narrowness[codes])
        shared[codes + 1, rows] = weights * above * (1 - above)
        shared[codes, rows] = weights * below * (1 - below)
        root = np.sqrt(shared.sum(axis=0) + 1e-12 * weights)
        steps = np.diff(np.eye(len(edges)), axis=0)[:, 1:-1]
        stiffness = np.zeros((len(classes), len(link)))
        stiffness[codes, rows] = weights * (narrowness * (1 + narrowness))[codes]
        own = np.diag(shared[1:-1].sum(axis=1) + 1e-12) + steps.T * stiffness.sum(axis=1) @ steps
        residuals = (weights * (below - above) / root)[None]
        parts = classes, thresholds, own, scores[1:-1], -shared[1:-1] / root, stiffness
        return Cumulative(-2 * float(weights @ logs), root, residuals, *parts)
