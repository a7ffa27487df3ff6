"""The scales on which a mean is modelled. Each map also gives its derivative."""

import numpy as np

Mapped = tuple[np.ndarray, np.ndarray]

_LARGEST = 300.0  # a link whose exponential can still be squared
_SMALLEST_MEAN = 1e-150
_NEVER_SURE = 1e-12
_SMALLEST_BASELINE = 1e-9


class Link:
    """The identity, which the other links override."""

    bounds = -np.inf, np.inf  # of a mean

    def of(self, means: np.ndarray) -> Mapped:
        return means, np.ones(means.shape)

    def inverse(self, links: np.ndarray) -> Mapped:
        return links, np.ones(links.shape)

    def with_offset(self, means: np.ndarray, offset: np.ndarray) -> Mapped:
        """The means whose links are greater by the offset."""
        return means + offset, np.ones(offset.shape)

    def without_offset(self, y: np.ndarray, offset: np.ndarray) -> Mapped:
        """Values and weights, whose weighted mean estimates the mean at an offset of zero."""
        return y - offset, np.ones(offset.shape)

    def intercept(self, y: np.ndarray, offset: np.ndarray, weights: np.ndarray) -> float:
        """What to add to an offset before it is taken out."""
        return -float(offset.mean())


class _Log(Link):
    bounds = 0.0, np.inf

    def of(self, means: np.ndarray) -> Mapped:
        means = np.maximum(means, _SMALLEST_MEAN)
        return np.log(means), 1 / means

    def inverse(self, links: np.ndarray) -> Mapped:
        means = np.exp(np.clip(links, -_LARGEST, _LARGEST))
        return means, means

    def with_offset(self, means: np.ndarray, offset: np.ndarray) -> Mapped:
        exposures = np.exp(offset)
        return means * exposures, exposures

    def without_offset(self, y: np.ndarray, offset: np.ndarray) -> Mapped:
        """Rates, weighted by their exposure."""
        exposures = np.exp(offset)
        return y / exposures, exposures


class _Logit(Link):
    bounds = 0.0, 1.0

    def of(self, means: np.ndarray) -> Mapped:
        chances = np.clip(means, _SMALLEST_MEAN, 1 - _NEVER_SURE)
        return np.log(chances / (1 - chances)), 1 / (chances * (1 - chances))

    def inverse(self, links: np.ndarray) -> Mapped:
        odds = LOG.inverse(links)[0]
        return odds / (1 + odds), odds / (1 + odds) ** 2

    def with_offset(self, means: np.ndarray, offset: np.ndarray) -> Mapped:
        baseline = self._baseline(offset)
        total = means * baseline + (1 - means) * (1 - baseline)
        return means * baseline / total, baseline * (1 - baseline) / total**2

    def without_offset(self, y: np.ndarray, offset: np.ndarray) -> Mapped:
        """Mantel and Haenszel's estimate of the odds ratio against the offset alone, as a share."""
        baseline = self._baseline(offset)
        discordant = y * (1 - baseline) + (1 - y) * baseline
        return y * (1 - baseline) / discordant, discordant

    def intercept(self, y: np.ndarray, offset: np.ndarray, weights: np.ndarray) -> float:
        """That which makes the offset alone right on average."""
        from scipy.optimize import brentq

        def excess(intercept: float) -> float:
            return float(np.average(self.inverse(offset + intercept)[0] - y, weights=weights))

        return brentq(excess, -offset.max() - 50, -offset.min() + 50)

    def _baseline(self, offset: np.ndarray) -> np.ndarray:
        return np.clip(self.inverse(offset)[0], _SMALLEST_BASELINE, 1 - _SMALLEST_BASELINE)


class _LogLog(Link):
    """A chance of survival, as minus the log of its cumulative hazard."""

    bounds = 0.0, 1.0

    def of(self, means: np.ndarray) -> Mapped:
        chances = np.clip(means, _NEVER_SURE, 1 - _NEVER_SURE)
        return -np.log(-np.log(chances)), -1 / (chances * np.log(chances))

    def inverse(self, links: np.ndarray) -> Mapped:
        hazards = LOG.inverse(-links)[0]
        return np.exp(-hazards), hazards * np.exp(-hazards)


IDENTITY, LOG, LOGIT, LOG_LOG = Link(), _Log(), _Logit(), _LogLog()
