"""How far estimates may be out: noise, the penalties' bias, and the average over rows."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Fit, Scoring
from ..sampling import Sampling
from .covariance import row_influence
from .smoothing import Smoothed, solved
from .targets import Target

_VALUES_AT_ONCE = 6_000_000
MOST_CORRELATED = 1_000  # estimates
_NEIGHBOURS_DF = 5  # few rows carry the end of a curve, but those beside them show its noise too
_RESTS_ON = 0.1  # the share of a variance that a penalty may give, before the estimate rests on it
_VANISHING = 0.5  # of the squares that residuals should have
_UNSEEN = 1e-9  # of a term's squares


class Errors(NamedTuple):
    """For each estimate. `sizes` (2, estimate) say how far one event moves it up, and down.

    `is_determined` is false where the rows fit equally well whatever the value, and `is_separated`
    is true where the likelihood has no maximum. `loadings` turn the terms' scores into errors.
    The correlations, as the model has them and as the rows show them, are None for many estimates.
    """

    values: np.ndarray
    errors: np.ndarray
    df: np.ndarray
    carriers: np.ndarray
    sizes: np.ndarray
    is_determined: np.ndarray
    is_separated: np.ndarray
    loadings: np.ndarray
    model_correlation: np.ndarray | None
    correlation: np.ndarray | None

    @property
    def has_no_events(self) -> np.ndarray:
        """(2, estimate): whether the rising count is empty, and whether the falling one is."""
        is_under_a_half = 2 * self.errors**2 < self.sizes * self.sizes.sum(axis=0)
        return is_under_a_half & self.is_separated


class Collector:
    """Gathers targets, reducing their rows' influence to variances as they come."""

    def __init__(self, sampling: Sampling, n_correlated: int = 0):
        self._sampling, self._correlates = sampling, 0 < n_correlated <= MOST_CORRELATED
        self._keeps = self._correlates and n_correlated * len(sampling.counts) <= _VALUES_AT_ONCE
        self._targets: list[Target] = []
        self._variances: list[np.ndarray] = []

    def add(self, target: Target) -> None:
        self._variances.append(self._sampling.variances(target.influence)[0])
        if not self._keeps:
            target = target._replace(influence=np.empty((len(target.values), 0)))
        self._targets.append(target)

    def errors(self, found: Smoothed, scoring: Scoring, n_units: int) -> Errors:
        values, gradients, influence = map(np.concatenate, zip(*self._targets, strict=True))
        fit, n_links = scoring.fit, len(scoring.coefficients)
        loadings, dispersion = scoring.inverse(gradients), found.dispersion()
        size = int(np.clip(_VALUES_AT_ONCE // (fit.points.n_rows * n_links), 50, MOST_CORRELATED))
        parts = [slice(start, start + size) for start in range(0, len(values), size)]
        noises = [scoring.noise_of_estimates(gradients[part]) for part in parts]
        noise, df, carriers = (
            np.concatenate([getattr(one, name) for one in noises])
            for name in ("variances", "df", "carriers")
        )
        if not fit.sample.sampling.clusterings:
            from_neighbours = _NEIGHBOURS_DF if any(found.strengths) else 0
            df = df + from_neighbours + fit.sample.response.df_of_law
        sizes = np.hstack([_event_sizes(fit, loadings[part]) for part in parts])

        # A penalty is a prior, and its bias has the variance that the prior gives it.
        penalties = np.tile(np.diag(fit.penalty), n_links)
        nominal = np.maximum(np.sum(loadings * gradients, axis=1), 1e-300)
        bias = loadings**2 @ penalties
        is_free, is_bend = (np.tile(kind, n_links) for kind in _kinds_of_terms(found))
        by_ridge, by_bends = (
            loadings**2 @ (penalties * kind) / nominal for kind in (is_free, is_bend)
        )
        is_unbounded = sizes.any(axis=0) & (by_ridge > _RESTS_ON)
        if is_unbounded.any():  # the ridge also holds features that are nearly collinear
            is_unbounded[is_unbounded] = _fits_perfectly(fit, loadings[is_unbounded])
        is_sparse = is_unbounded | (2 * sizes.max(axis=0) * sizes.sum(axis=0) > 4 * nominal)
        # The thin end of a curve is held up by the rows beside it.
        is_separated = is_unbounded | (is_sparse & (by_bends < _RESTS_ON))
        # With no events in a cell, its residuals all vanish.
        fitted = noise + dispersion * bias
        fitted = np.where(is_sparse, np.maximum(fitted, max(dispersion, 1) * nominal), fitted)
        whole = fitted + np.concatenate(self._variances) + 1e-300
        with np.errstate(over="ignore"):
            df = np.minimum(df * (whole / (noise + 1e-300)) ** 2, np.maximum(df, n_units - 1))

        def correlation(seen: np.ndarray) -> np.ndarray:
            """What is not `seen` of the variances is correlated as the model says."""
            scale = np.sqrt(np.maximum(whole - np.diag(seen), 0) / nominal)
            covariance = seen + loadings @ gradients.T * np.outer(scale, scale)
            spreads = np.sqrt(np.diag(covariance)) + 1e-150
            return covariance / np.outer(spreads, spreads)

        by_model = by_rows = None
        if self._correlates:
            seen = np.zeros((len(values), len(values)))
            seen += self._sampling.variance(influence).covariance if self._keeps else 0
            by_model = correlation(seen)
            by_rows = correlation(seen + noises[0].covariance) if len(noises) == 1 else by_model
        is_determined = _is_determined(scoring, gradients, penalties * ~is_free)
        return Errors(
            values, np.sqrt(whole), df, carriers, sizes * fitted / nominal, is_determined,
            is_separated, loadings, by_model, by_rows,
        )  # fmt: skip


def _fits_perfectly(fit: Fit, loadings: np.ndarray) -> np.ndarray:
    """Whether the residuals vanish in the rows that carry each estimate."""
    _, observed, expected = row_influence(fit, loadings, fit.sample)
    return np.sum(observed**2, axis=1) < _VANISHING * np.sum(expected**2, axis=(0, 2))


def _event_sizes(fit: Fit, loadings: np.ndarray) -> np.ndarray:
    """(2, estimate): the steps of a rising and a falling count with the estimate's moments.

    For the log ratio of two counts, they are the counts' reciprocals. Without events they are zero.
    """
    family, n_links = fit.sample.response, len(fit.coefficients)
    if not family.has_events:
        return np.zeros((2, len(loadings)))
    terms = fit.functions / fit.working.root
    moves = loadings.reshape(len(loadings), n_links, -1) @ terms
    second, third, fourth = family.moments(fit.working, fit.coefficients @ terms, moves)
    lean = third / (second + 1e-300)
    product = np.maximum(fourth / (second + 1e-300) - lean**2, 0)
    return (np.sqrt(lean**2 + 4 * product) + np.array([lean, -lean])) / 2


def _kinds_of_terms(found: Smoothed) -> tuple[np.ndarray, np.ndarray]:
    """Which terms are free but for a faint ridge, and which are the feature's penalised ones."""
    is_unshrunk = np.array(list(found.fit.adjustment.shrinkage.values())) == 0
    bends = [term for block in found.blocks if block.roughness is not None for term in block.terms]
    is_bend = np.isin(np.arange(len(is_unshrunk)), found.places(bends))
    return is_unshrunk & ~is_bend, is_bend


def _is_determined(scoring: Scoring, gradients: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Whether the variance owes little to a ridge that is far too faint to matter otherwise."""
    squares = np.tile(np.diag(scoring.fit.gram), len(scoring.coefficients))
    ridge = _UNSEEN * np.maximum(np.diag(scoring.information), np.where(squares > 0, squares, 1))
    loadings = solved(scoring.information + np.diag(penalties + ridge), gradients.T).T
    return loadings**2 @ ridge <= _RESTS_ON * np.sum(loadings * gradients, axis=1)
