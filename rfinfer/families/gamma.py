"""Positive amounts, on the log scale, whose spread is a constant share of their mean."""

import numpy as np

from .family import LARGEST_LINK, Family, Labels, Working
from .links import LOG
from .words import FamilyWords


class Gamma(Family):
    words = FamilyWords(
        scale="log (log of the mean, gamma)",
        importance="gamma deviance, after any offset",
        units="log mean",
        ratio="ratio of means",
        has_exposure=True,
        allowed="positive numbers",
    )
    link = LOG
    has_free_variance = True
    ridge = 0.0

    @staticmethod
    def refuses(y: np.ndarray) -> np.ndarray:
        return y <= 0

    def start(self) -> np.ndarray:
        return np.log([np.average(self.y * np.exp(-self.offset), weights=self.weights)])

    def at(self, links: np.ndarray) -> Working:
        logs = self._log_ratios(links)
        root, excess = np.sqrt(self.weights), np.expm1(logs)
        return Working(2 * float((excess - logs) @ self.weights), root, (root * excess)[None])

    def deviances(self, links: np.ndarray) -> np.ndarray:
        logs = self._log_ratios(links)
        return 2 * self.weights * (np.expm1(logs) - logs)

    def labels(self) -> Labels:
        """Ratios to the exposure, which are all as precise as each other."""
        centre = float(self.offset.mean())
        ratios = self.y / np.exp(self.offset - centre)
        return Labels(ratios, self.per_copy(self.weights), 0 * self.offset, intercept=-centre)

    @classmethod
    def limits(cls, means: np.ndarray, margins: np.ndarray) -> np.ndarray:
        return means * np.exp(margins / means)

    def _log_ratios(self, links: np.ndarray) -> np.ndarray:
        return np.minimum(np.log(self.y) - links[0] - self.offset, 2 * LARGEST_LINK)
