"""Null distributions of the statistics that results report."""

from dataclasses import dataclass

import numpy as np

from ..saving import saved_as

_MOST_TERMS_FOR_EXACT_BATES = 200  # beyond this the normal quantiles agree to four places


@saved_as("chi-square law")
@dataclass(frozen=True)
class ChiSquare:
    df: float

    def pvalue(self, statistic: float) -> float:
        from scipy.special import chdtrc

        return float(chdtrc(self.df, statistic))

    def critical_value(self, alpha: float) -> float:
        from scipy.special import chdtri

        return float(chdtri(self.df, alpha))


@saved_as("bates law")
@dataclass(frozen=True)
class Bates:
    """The mean of independent uniforms. Small values are evidence against the null."""

    n_terms: int

    def pvalue(self, statistic: float) -> float:
        from scipy.special import ndtr

        if self.n_terms > _MOST_TERMS_FOR_EXACT_BATES:
            return float(ndtr((statistic - 0.5) * np.sqrt(12 * self.n_terms)))
        from scipy.stats import irwinhall

        return float(np.clip(irwinhall.cdf(statistic * self.n_terms, self.n_terms), 0, 1))

    def critical_value(self, alpha: float) -> float:
        from scipy.special import ndtri

        if self.n_terms > _MOST_TERMS_FOR_EXACT_BATES:
            return float(0.5 + ndtri(alpha) / np.sqrt(12 * self.n_terms))
        from scipy.stats import irwinhall

        return float(irwinhall.ppf(alpha, self.n_terms) / self.n_terms)


@saved_as("simulated law")
@dataclass(frozen=True)
class Simulated:
    """Sorted draws of a statistic whose small values are evidence against the null."""

    draws: np.ndarray

    def pvalue(self, statistic: float) -> float:
        return (1 + int(np.searchsorted(self.draws, statistic, "right"))) / (1 + len(self.draws))

    def critical_value(self, alpha: float) -> float:
        rank = int(alpha * (1 + len(self.draws)) + 1e-9)
        return float(self.draws[rank - 1]) if rank else 0.0


Law = ChiSquare | Bates | Simulated
