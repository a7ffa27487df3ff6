"""Counts, on the log scale."""

import numpy as np

from .family import LARGEST_LINK, Counted, Family, Working
from .links import LOG
from .words import FamilyWords

_LARGEST_COUNT = 2**53  # beyond this every float is whole


class Poisson(Family):
    words = FamilyWords(
        scale="log (log of the mean, poisson)",
        importance="Poisson deviance, after any offset",
        units="log mean",
        ratio="rate ratio",
        has_exposure=True,
        allowed="counts: 0, 1, 2, ...",
    )
    link = LOG
    has_events = counts_events = has_own_variance = has_free_variance = True

    @staticmethod
    def refuses(y: np.ndarray) -> np.ndarray:
        return (y < 0) | (y % 1 != 0) | (y > _LARGEST_COUNT)

    def start(self) -> np.ndarray:
        from scipy.special import logsumexp

        return np.log([self.weights @ self.y + 1e-9]) - logsumexp(self.offset, b=self.weights)

    def at(self, links: np.ndarray) -> Working:
        mean = self._means(links)
        root, deviance = np.sqrt(self.weights * mean), float(self.deviances(links).sum())
        return Counted(deviance, root, (root * (self.y / mean - 1))[None], np.ones(len(mean)))

    def deviances(self, links: np.ndarray) -> np.ndarray:
        from scipy.special import kl_div

        return 2 * self.weights * kl_div(self.y, self._means(links))

    def _means(self, links: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(links[0] + self.offset, -LARGEST_LINK, 2 * LARGEST_LINK))
