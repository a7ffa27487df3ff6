"""How far estimates may be out: noise, the penalties' bias, and the average over rows."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Scoring
from ..uncertainty import Units, by_cluster
from .events import event_sizes
from .smoothing import Smoothed, solved
from .targets import Target

_VALUES_AT_ONCE = 6_000_000
_MOST_CORRELATED = 1_000  # estimates
_NEIGHBOURS_DF = 5  # few rows carry the end of a curve, but those beside them show its noise too
# When few rows carry one of these, their law sets a floor to its variance, and gives its skew.
_OWN_LAW, _OWN_LAW_DF = ("cox", "ordinal"), 20
_RESTS_ON = 0.1  # the share of a variance that a penalty may give, before the estimate rests on it
_UNSEEN = 1e-9  # of a term's squares


class Errors(NamedTuple):
    """For each estimate. `sizes` (2, estimate) say how far one event moves it up, and down.

    `is_determined` is false where the rows fit equally well whatever the value, and `is_separated`
    is true where the likelihood has no maximum. `correlation` is None if it was not kept.
    """

    values: np.ndarray
    errors: np.ndarray
    df: np.ndarray
    carriers: np.ndarray
    sizes: np.ndarray
    is_determined: np.ndarray
    is_separated: np.ndarray
    correlation: np.ndarray | None


class Collector:
    """Gathers targets, reducing their rows' influence to variances as they come."""

    def __init__(self, units: Units, copies: np.ndarray, n_correlated: int = 0):
        self._units, self._copies = units, copies
        is_small = n_correlated * units.count <= 4 * _VALUES_AT_ONCE or len(copies) < 1_000
        self._keeps = 0 < n_correlated <= _MOST_CORRELATED and is_small
        self._parts: list[tuple[np.ndarray, ...]] = []

    def add(self, target: Target) -> None:
        scores = _independent_sums(target.influence, self._units, self._copies)
        kept = scores[:, : scores.shape[1] * self._keeps].astype(np.float32)
        self._parts.append((target.values, target.gradients, np.sum(scores**2, axis=1), kept))

    def errors(self, family: str, found: Smoothed, scoring: Scoring, n_units: int) -> Errors:
        values, gradients, averaging, scores = map(np.concatenate, zip(*self._parts, strict=True))
        fit, n_links = scoring.fit, len(scoring.coefficients)
        loadings, dispersion = scoring.inverse(gradients), found.dispersion()
        size = max(_VALUES_AT_ONCE // (fit.points.n_rows * n_links), 50)
        parts = [slice(start, start + size) for start in range(0, len(values), size)]
        noises = [scoring.noise_of_estimates(gradients[part]) for part in parts]
        noise, df, carriers = (
            np.concatenate([getattr(one, name) for one in noises])
            for name in ("variances", "df", "carriers")
        )
        if fit.sample.units.clusters is None:
            df = df + _NEIGHBOURS_DF * any(found.strengths) + _OWN_LAW_DF * (family in _OWN_LAW)
        sizes = np.hstack([event_sizes(family, fit, loadings[part]) for part in parts])

        # A penalty is a prior, and its bias has the variance that the prior gives it.
        penalties = np.tile(np.diag(fit.penalty), n_links)
        nominal = np.maximum(np.sum(loadings * gradients, axis=1), 1e-300)
        bias = loadings**2 @ penalties
        is_free, is_bend = (np.tile(kind, n_links) for kind in _kinds_of_terms(found))
        by_ridge, by_bends = (
            loadings**2 @ (penalties * kind) / nominal for kind in (is_free, is_bend)
        )
        is_unbounded = sizes.any(axis=0) & (by_ridge > _RESTS_ON)
        is_sparse = is_unbounded | (2 * sizes.max(axis=0) * sizes.sum(axis=0) > 4 * nominal)
        # The thin end of a curve is held up by the rows beside it.
        is_separated = is_unbounded | (is_sparse & (by_bends < _RESTS_ON))
        # With no events in a cell, its residuals all vanish.
        fitted = noise + dispersion * bias
        fitted = np.where(is_sparse, np.maximum(fitted, max(dispersion, 1) * nominal), fitted)
        whole = fitted + averaging + 1e-300
        with np.errstate(over="ignore"):
            df = np.minimum(df * (whole / (noise + 1e-300)) ** 2, np.maximum(df, n_units - 1))

        correlation = None
        if self._keeps:
            scale = np.sqrt(fitted / nominal)
            covariance = loadings @ gradients.T * np.outer(scale, scale) + scores @ scores.T
            correlation = covariance / np.outer(np.sqrt(whole), np.sqrt(whole))
        is_determined = _is_determined(scoring, gradients, penalties * ~is_free)
        sizes *= fitted / nominal
        return Errors(
            values, np.sqrt(whole), df, carriers, sizes, is_determined, is_separated, correlation
        )


def _kinds_of_terms(found: Smoothed) -> tuple[np.ndarray, np.ndarray]:
    """Which terms are free but for a faint ridge, and which are the feature's penalised ones."""
    is_unshrunk = np.array(list(found.fit.adjustment.shrinkage.values())) == 0
    is_bend = np.zeros(len(is_unshrunk), dtype=bool)
    is_bend[found.places([t for b in found.blocks if b.roughness is not None for t in b.terms])] = (
        True
    )
    return is_unshrunk & ~is_bend, is_bend


def _is_determined(scoring: Scoring, gradients: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Whether the variance owes little to a ridge that is far too faint to matter otherwise."""
    squares = np.tile(np.diag(scoring.fit.gram), len(scoring.coefficients))
    ridge = _UNSEEN * np.maximum(np.diag(scoring.information), np.where(squares > 0, squares, 1))
    loadings = solved(scoring.information + np.diag(penalties + ridge), gradients.T).T
    return loadings**2 @ ridge <= _RESTS_ON * np.sum(loadings * gradients, axis=1)


def _independent_sums(influence: np.ndarray, units: Units, copies: np.ndarray) -> np.ndarray:
    """Sums of the rows' influence whose squares add up to its variance."""
    sums = by_cluster(influence, units.clusters)
    strata = np.zeros(len(copies), np.intp) if units.strata is None else units.strata
    if units.clusters is not None:
        strata = strata[np.unique(units.clusters, return_index=True)[1]]
        copies = np.ones(len(strata))
    strata = np.unique(strata, return_inverse=True)[1]
    sizes = np.bincount(strata, copies)
    means = by_cluster(sums, strata) / sizes * (sizes > 1)
    inflation = (sizes / np.maximum(sizes - 1, 1))[strata]
    sums = (sums - means[:, strata] * copies) * np.sqrt(inflation / copies)
    return (
        sums if units.crossed is None else np.hstack([sums, by_cluster(influence, units.crossed)])
    )
