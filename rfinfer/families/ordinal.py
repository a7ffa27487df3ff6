"""Ordered classes: the log odds of a class above the kth are the link less a threshold."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .binomial import moments_of_classes
from .classes import OfClasses
from .family import LARGEST_LINK, Implication, Implied, Labels, Working, less_their_mean
from .links import LOGIT
from .words import FamilyWords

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
    log_chances: np.ndarray  # of each row's own class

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


class Ordinal(OfClasses):
    words = FamilyWords(
        scale="cumulative logit (log odds of a higher class, ordinal)",
        importance="the log loss of the classes under proportional odds (McFadden's R-squared)",
        units="log odds",
        ratio="odds ratio",
        unlogged="odds of a higher {name}",
        mean="probability of each class of {name}",
        proportional="odds",
    )
    is_ordered = True
    has_intercept = False
    df_of_law = 20.0

    def at(self, links: np.ndarray) -> Cumulative:
        link = links[0] + self.offset
        link = np.clip(link, *np.median(link) + np.array([-LARGEST_LINK, LARGEST_LINK]))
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

    def deviances(self, links: np.ndarray) -> np.ndarray:
        return -2 * self.weights * self.at(links).log_chances

    def classes_reported(self, is_on_link: bool) -> np.ndarray | None:
        return None if is_on_link else np.unique(self.y)

    def on_own_scale(self, fitted: np.ndarray, times: np.ndarray | None) -> Implication:
        working = self.at(fitted)

        def implied(links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
            up_to, densities = LOGIT.inverse(working.thresholds[:, None] - links)
            chances = np.maximum(np.diff(up_to, axis=0, prepend=0, append=1), 1e-15)
            slopes = -np.diff(densities, axis=0, prepend=0, append=0)
            by_threshold = np.diff(np.diag(densities @ shares), axis=0, prepend=0, append=0)
            loadings = np.linalg.solve(working.own_information, by_threshold.T).T
            refitted = -loadings @ working.crosses * working.root
            return Implied(chances, slopes[:, None], refitted, loadings @ working.own_scores)

        return implied

    def moments(self, working: Working, links: np.ndarray, moves: np.ndarray) -> list[np.ndarray]:
        assert isinstance(working, Cumulative)
        log_odds = working.thresholds[:, None] - links - self.offset
        return moments_of_classes(log_odds, less_their_mean(moves[:, 0], working), self.weights)

    def labels(self) -> Labels:
        """Indicators of each class or a lower one.

        With an offset they are followed by their complements, both weighted as by Mantel and
        Haenszel, so that the ratio of their means gives the odds at the offset's centre.
        """
        up_to = (self.y <= np.arange(self.n_classes)[:, None]).astype(np.float32)
        weights, centre = self.per_copy(self.weights), float(self.offset.mean())
        if np.ptp(self.offset):
            usual = np.clip(up_to @ self.weights / self.weights.sum(), 1e-9, 1 - 1e-9)[:, None]
            expected = LOGIT.with_offset(usual, centre - self.offset)[0]
            parts = up_to * (1 - expected) / (1 - usual), (1 - up_to) * expected / usual
            parts[0][-1] = 1  # every row is in the last class or a lower one
            up_to = np.vstack(parts).astype(np.float32)
        return Labels(up_to, weights, 0 * self.offset)

    @staticmethod
    def shares(means: np.ndarray, output_of_class: np.ndarray) -> np.ndarray:
        up_to, above = np.split(means, [len(output_of_class)])
        if len(above):
            up_to = up_to / (up_to + above + 1e-300)
        return np.diff(up_to, axis=0, prepend=0).clip(0)

    @staticmethod
    def with_offset(chances: np.ndarray, offset: np.ndarray) -> np.ndarray:
        up_to = LOGIT.with_offset(chances[:-1].cumsum(axis=0).clip(0, 1), -offset)[0]
        return np.diff(up_to, axis=0, prepend=0, append=1).clip(0)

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
        parts = classes, thresholds, own, scores[1:-1], -shared[1:-1] / root, stiffness, logs
        return Cumulative(-2 * float(weights @ logs), root, residuals, *parts)
