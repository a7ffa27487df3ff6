"""Two classes. `y` is a proportion, whose trials are in the weight."""

import numpy as np

from .family import LARGEST_LINK, Counted, Family, Working, powers
from .links import LOGIT
from .words import FamilyWords


class Binomial(Family):
    words = FamilyWords(
        scale="logit (log odds, binomial)",
        importance="the log loss of single trials (McFadden's R-squared)",
        units="log odds",
        ratio="odds ratio",
        unlogged="odds of {event}",
        mean="probability of {event}",
        allowed="0 and 1, two labels, or cbind(successes, failures)",
    )
    link = LOGIT
    takes_fixed = False
    has_events = has_own_variance = True

    @staticmethod
    def refuses(y: np.ndarray) -> np.ndarray:
        return (y != 0) & (y != 1)

    @property
    def n_events(self) -> float:
        return float(min(self.weights @ self.y, self.weights @ (1 - self.y)))

    def start(self) -> np.ndarray:
        share = np.clip(np.average(self.y, weights=self.weights), 1e-9, 1 - 1e-9)
        return np.array([np.log(share / (1 - share)) - self.offset.mean()])

    def at(self, links: np.ndarray) -> Working:
        from scipy.special import xlogy

        y = self.y
        mean, variance = LOGIT.inverse(np.clip(links[0] + self.offset, -LARGEST_LINK, LARGEST_LINK))
        root = np.sqrt(self.weights * variance)
        saturated = -2 * self.weights @ (xlogy(y, y) + xlogy(1 - y, 1 - y))
        deviance = float(self.deviances(links).sum() - saturated)
        return Counted(deviance, root, (root * (y - mean) / variance)[None], 1 - 2 * mean)

    def deviances(self, links: np.ndarray) -> np.ndarray:
        """Those of single trials, so that grouping trials changes nothing."""
        link = links[0] + self.offset
        return 2 * self.weights * (np.logaddexp(0, link) - self.y * link)

    def moments(self, working: Working, links: np.ndarray, moves: np.ndarray) -> list[np.ndarray]:
        return moments_of_classes(-(links + self.offset), moves[:, 0], self.weights)


def moments_of_classes(
    log_odds: np.ndarray, moves: np.ndarray, weights: np.ndarray
) -> list[np.ndarray]:
    """For ordered classes, from the `log_odds` (threshold, row) of lying below each threshold."""
    up_to = LOGIT.inverse(np.clip(log_odds, -LARGEST_LINK, LARGEST_LINK))[0]
    up_to = np.pad(up_to, [(1, 1), (0, 0)], constant_values=[(0, 1), (0, 0)])
    chances, scores = np.diff(up_to, axis=0), up_to[1:] + up_to[:-1] - 1
    return [
        of_moves @ (np.sum(of_scores * chances, axis=0) * weights)
        for of_moves, of_scores in zip(powers(moves), powers(scores), strict=True)
    ]
