"""From standard errors to limits and p-values, allowing for few events and few clusters."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .variance import Errors

_FARTHEST = 8.0  # a normal deviate, past which limits go on in a straight line
_DRAWS = 10_000
_SMALLEST_RANGE_PVALUE = 1e-9  # below which the range's integral loses its digits
_MOST_RANGE_DF = 5_000  # beyond which its limit is as good, and far quicker


class Limits(NamedTuple):
    """`limit` gives each estimate's confidence limit at its own normal deviate."""

    values: np.ndarray
    errors: np.ndarray
    df: np.ndarray
    limit: Callable[[np.ndarray], np.ndarray]

    def interval(self, level: float) -> np.ndarray:
        from scipy.special import stdtrit

        deviates = stdtrit(self.df, (1 + level) / 2)
        lower, upper = self.limit(-deviates), self.limit(deviates)
        return np.array([np.minimum(lower, self.values), np.maximum(upper, self.values)])

    def pvalues(self) -> np.ndarray:
        """For a truth of zero: one less the level of the interval that ends there."""
        from scipy.special import stdtr

        low, high = np.full(len(self.values), -20.0), np.full(len(self.values), 20.0)
        for _ in range(40):
            middle = (low + high) / 2
            is_above = self.limit(np.sinh(middle)) > 0
            low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
        return 2 * stdtr(self.df, -np.abs(np.sinh(low)))

    def mapped(self, function: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]) -> "Limits":
        """On another scale. The `function` rises, and also gives its derivative."""
        values, slopes = function(self.values)
        return Limits(values, self.errors * slopes, self.df, lambda z: function(self.limit(z))[0])


def limits_of(found: Errors) -> Limits:
    """Normal, or with events the log of a ratio of two counts under Jeffreys's prior.

    That is exact for two cells, even if one is empty, and tends to the normal as events mount up.
    Where the likelihood has no maximum, the estimate is this law's mode, as Firth's is.
    """
    from scipy.special import betaincinv, ndtr

    values, errors = found.values, found.errors
    if not found.sizes.any():
        return Limits(values, errors, found.df, lambda deviates: values + deviates * errors)
    sizes = np.clip(found.sizes, 1e-3 * errors, 1e3 * errors)
    scale = errors**2 / sizes.sum(axis=0)
    counts = scale / sizes
    centre, shapes = values - scale * np.log(counts[0] / counts[1]), counts + 0.5

    def limit(deviates: np.ndarray) -> np.ndarray:
        near = np.minimum(np.abs(deviates), _FARTHEST)
        own, other = np.where(deviates < 0, shapes, shapes[::-1])
        other = np.maximum(other, 1)  # which makes the limit for no events the exact one
        share = np.clip(betaincinv(own, other, ndtr(-near)), 1e-300, 1 - 1e-16)
        beyond = scale * np.log(1 / share - 1) + (np.abs(deviates) - near) * errors
        return centre + np.where(deviates < 0, -beyond, beyond)

    mode = centre + scale * np.log(shapes[0] / shapes[1])
    spread = scale * np.sqrt(np.sum(1 / shapes, axis=0))
    is_separated = found.is_separated
    return Limits(
        np.where(is_separated, mode, values),
        np.where(is_separated, spread, errors),
        found.df,
        limit,
    )


def difference_of(own: Limits, base: Limits, found: Errors, plain: np.ndarray) -> Limits:
    """Combine two estimates' distances to their limits, as Newcombe's interval does.

    `found` is for the difference, whose error would be `plain` if the two were independent.
    """
    values, share = own.values - base.values, found.errors / (plain + 1e-300)

    def limit(deviates: np.ndarray) -> np.ndarray:
        signs = np.sign(deviates)
        moves = np.array([own.limit(deviates) - own.values, base.values - base.limit(-deviates)])
        return values + signs * share * np.hypot(*np.maximum(signs * moves, 0))

    return Limits(values, share * np.hypot(own.errors, base.errors), found.df, limit)


def simultaneous_level(correlation: np.ndarray | None, kept: np.ndarray, level: float) -> float:
    """The pointwise level at which the `kept` intervals cover together, for normal estimates."""
    from scipy.special import ndtr

    if correlation is None:
        return level ** (1 / max(int(kept.sum()), 1))  # Sidak's bound
    variances, axes = np.linalg.eigh(correlation[np.ix_(kept, kept)])
    used = variances > 1e-6 * variances.max(initial=0)
    if used.sum() < 2:
        return level
    root = ((axes[:, used] * np.sqrt(variances[used])) @ axes[:, used].T).astype(np.float32)
    rng = np.random.default_rng(0)
    draws = (rng.standard_normal((_DRAWS // 10, len(root)), np.float32) for _ in range(10))
    largest = np.concatenate([np.abs(part @ root).max(axis=1) for part in draws])
    return max(float(2 * ndtr(float(np.quantile(largest, level))) - 1), level)


def tukey_adjusted(pvalues: np.ndarray, df: np.ndarray, n_levels: int, n_sets: int) -> np.ndarray:
    """For all the pairs of some levels, in each of several sets, by the studentised range.

    Each pair brings its own p-value and df, as in Games and Howell's test. Sets get Sidak's bound.
    """
    from scipy.stats import studentized_range, t

    adjusted = np.minimum(pvalues * math.comb(n_levels, 2), 1)  # Bonferroni's bound
    within = pvalues > _SMALLEST_RANGE_PVALUE
    df = np.where(df[within] > _MOST_RANGE_DF, np.inf, df[within])
    ranges = np.sqrt(2) * t.isf(pvalues[within] / 2, df)
    adjusted[within] = np.clip(studentized_range.sf(ranges, n_levels, df), pvalues[within], 1)
    return -np.expm1(n_sets * np.log1p(-np.minimum(adjusted, 1 - 1e-16)))
