"""Score shapes against a null fit, and give each scale and each chosen shape its p-value."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..adjustment import Scoring
from ..families import Working
from ..sampling import Noise, Sampling, Tally
from .reference import excess_for_skew, refer
from .statistic import View, own_terms, statistics

_NOTHING_SURVIVES = 1e-7  # of a shape's squares


class Scores:
    """Each shape's score on each link, with the link varying fastest.

    The shapes are those of some scales, of the given `sizes`, and then some chosen ones.
    `gram` is their information once the null is projected out, and `squares` that before.
    """

    def __init__(
        self, scoring: Scoring, sampling: Sampling, sizes: Sequence[int], evened: Sequence[bool]
    ):
        self.n_links = n_links = len(scoring.coefficients)
        order = np.arange(len(scoring.sums)).reshape(n_links, -1).T.ravel()
        self.sums, self.squares = scoring.sums[order], scoring.squares[order]
        self.gram = scoring.gram[np.ix_(order, order)]
        ends = [*(n_links * np.cumsum([0, *sizes])).tolist()]
        ends += range(ends[-1] + n_links, len(order) + 1, n_links)
        parts = list(map(slice, ends[:-1], ends[1:]))
        self.scales = [
            View.of(part, self.gram, own) for part, own in zip(parts, evened, strict=False)
        ]
        self.chosen = [View(part, None) for part in parts[len(sizes) :]]

        # A variance can be too small in just the direction that the scores point, so that is
        # checked as one more score.
        directions = np.array([view.direction(self.sums) for view in self.scales + self.chosen])
        directions /= np.linalg.norm(directions, axis=1, keepdims=True) + 1e-300
        count, mixing = len(directions), directions[:, order.argsort()]
        self._own: Tally = {}
        self._kept_if_fitted = None
        if sampling.dispersion is None:
            noise = self._from_residuals(scoring, sampling, directions, mixing, order)
            self.covariance = noise.covariance[:-count, :-count]
            excess = (noise.variances / (np.diag(noise.covariance) + 1e-300))[-count:]
        else:
            noise, sums = scoring.noise_of_scores(mixing, _thirds)
            self.covariance = sampling.dispersion * self.gram
            spreads = np.sqrt(np.maximum(noise.variances, 1e-100))
            skewness = sums["thirds"] * sampling.dispersion**2 / spreads**3
            excess = excess_for_skew(directions @ self.sums / spreads, skewness)
        self._excess, self._wald_df = np.maximum(excess, 1), noise.df[-count:]
        self._df = self._wald_df if sampling.is_stratified else np.full(count, np.inf)
        self.row_variance = noise.row_variance

    def _from_residuals(
        self,
        scoring: Scoring,
        sampling: Sampling,
        directions: np.ndarray,
        mixing: np.ndarray,
        order: np.ndarray,
    ) -> Noise:
        """The sandwich. Also keeps the share of each view's that its fitted departure leaves."""
        views, first = self.scales + self.chosen, len(self.sums)
        sizes = np.einsum("ij,jk,ik->i", directions, self.gram, directions) + 1e-300
        departures = [
            _Departure(views[k], first + k, directions[k] @ self.sums / sizes[k], sizes[k])
            for k in (0, *range(len(self.scales), len(views)))
        ]
        observer = (
            partial(_observed, self.scales, departures) if sampling.signs_are_random else None
        )
        noise, self._own = scoring.noise_of_scores(mixing, observer, order)
        if noise.if_fitted is not None:
            places = [departure.place for departure in departures]
            self._kept_if_fitted = (noise.if_fitted / (np.diag(noise.covariance) + 1e-300))[places]
        elif observer is not None:
            self._kept_if_fitted = self._own["if fitted"] / (self._own["as they are"] + 1e-300)
        return noise

    @property
    def carriers(self) -> float:
        """The effective number of units in the first scale's variance, if that is their squares."""
        if "own products" not in self._own:
            return np.inf
        return self._own["as they are"][0] ** 2 / (self._own["own products"][0, 0] + 1e-300)

    def survives(self, view: View) -> bool:
        """Whether the null leaves anything of these shapes."""
        before = max(self.squares[view.part].sum(), _NOTHING_SURVIVES * self.squares.max())
        return bool(np.trace(self.gram[view.part, view.part]) > _NOTHING_SURVIVES * before)

    def of_scales(self, chosen: Sequence[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """These scales' p-values and effective df, and the correlations of their statistics."""
        found, correlation = statistics(self.sums, self.covariance, self._own, self.scales)
        pvalues, dfs = np.transpose([
            refer(found[k]._replace(value=found[k].value / self._excess[k], noise_df=self._df[k]))
            for k in chosen
        ])  # fmt: skip
        if chosen[0] == 0 and self._kept_if_fitted is not None:
            (usual,), _ = statistics(self.sums, self.covariance, {}, self.scales[:1])
            kept = max(self._kept_if_fitted[0] + self._excess[0] - 1, 1e-12)
            wald = refer(usual._replace(value=usual.value / kept, noise_df=self._wald_df[0]))[0]
            pvalues[0] = _harmonic_mean(pvalues[0], wald)
        return pvalues, dfs, correlation[np.ix_(chosen, chosen)]

    def of_chosen(self) -> np.ndarray:
        """Each chosen shape's p-value. Chosen for its luck, it gets the larger variance."""
        pvalues = np.ones(len(self.chosen))
        for k, view in enumerate(self.chosen):
            sums, sandwich = view(self.sums), self.covariance[view.part, view.part]
            if not self.survives(view) or np.trace(sandwich) <= 0:
                continue
            place, value = len(self.scales) + k, sums @ np.linalg.lstsq(sandwich, sums, 1e-8)[0]
            even = (
                self.row_variance * np.trace(self.gram[view.part, view.part]) / np.trace(sandwich)
            )
            pvalues[k] = self._tail(value / max(even, self._excess[place]), self._df[place])
            if self._kept_if_fitted is not None:
                kept = self._kept_if_fitted[k + 1] + self._excess[place] - 1
                wald = self._tail(value / max(even, kept, 1e-12), self._wald_df[place])
                pvalues[k] = _harmonic_mean(pvalues[k], wald)
        return pvalues

    def _tail(self, value: float, df: float) -> float:
        """Of a quadratic form in one shape's scores, whose variance has `df`."""
        from scipy.special import chdtrc, fdtrc

        n_links = self.n_links
        return float(
            chdtrc(n_links, value) if np.isinf(df) else fdtrc(n_links, df, value / n_links)
        )


def _harmonic_mean(score: float, wald: float) -> float:
    """A large effect swells the null's residuals, and hides itself from a score test.

    Wald's test takes its variance from what the departure leaves, on few degrees of freedom.
    """
    return 2 / (1 / max(score, 1e-300) + 1 / max(wald, 1e-300))


class _Departure(NamedTuple):
    """Where a view's scores point: its place among the scores, coefficient and information."""

    view: View
    place: int
    slope: float
    size: float


def _observed(
    scales: Sequence[View],
    departures: Sequence[_Departure],
    _: Working,
    influence: np.ndarray,
    scores: np.ndarray,
    sampling: Sampling,
) -> Tally:
    """The scales' `own_terms`, and each view's squared scores before and after a fit."""
    squares = np.empty((2, len(departures)))
    for k, (view, place, slope, size) in enumerate(departures):
        shape, own = influence[:, place], scores[view.part]
        shared = sampling.totals(np.einsum("lki,li->ki", influence[:, view.part], shape))
        leverages = sampling.totals(np.sum(shape**2, axis=0)) / size / sampling.copies
        left = own - slope * shared / np.sqrt(sampling.copies)
        squares[:, k] = np.sum(own**2), np.sum(left**2 / np.maximum(1 - leverages, 0.01))
    tally = own_terms(scores, scales, sampling.copies)
    return tally | {"as they are": squares[0], "if fitted": squares[1]}


def _thirds(working: Working, influence: np.ndarray, *_: object) -> Tally:
    return {"thirds": np.array([working.third_moment(own) for own in influence.swapaxes(0, 1)])}
