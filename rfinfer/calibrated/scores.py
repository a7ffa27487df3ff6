"""Score shapes against a null fit, and give each scale and each chosen shape its p-value."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..adjustment import Scoring
from ..families import Working
from ..sampling import Sampling, Tally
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
        if sampling.dispersion is None:
            views = self.scales if sampling.signs_are_random else []
            size = directions[0] @ self.gram @ directions[0] + 1e-300
            removed = _Removed(len(order), float(directions[0] @ self.sums / size), float(size))
            observer = partial(_own_terms, views, removed if sampling.crossed is None else None)
            noise, self._own = scoring.noise_of_scores(mixing, observer, order)
            self._wald_df = noise.df[-count]
            self.covariance = noise.covariance[:-count, :-count]
            if noise.if_fitted is not None:
                kept = noise.if_fitted[-count] / (noise.covariance[-count, -count] + 1e-300)
                whole = np.trace(self.scales[0](self.scales[0](self.covariance).T))
                self._own["without departure"] = kept * whole
            self._excess = (noise.variances / (np.diag(noise.covariance) + 1e-300))[-count:]
        else:
            noise, self._own = scoring.noise_of_scores(mixing, _thirds)
            self.covariance = sampling.dispersion * self.gram
            spreads = np.sqrt(np.maximum(noise.variances, 1e-100))
            skewness = self._own["thirds"] * sampling.dispersion**2 / spreads**3
            self._excess = excess_for_skew(directions @ self.sums / spreads, skewness)
        self._excess = np.maximum(self._excess, 1)
        self._df = np.full(count, np.inf) if sampling.strata is None else noise.df[-count:]
        self.row_variance = noise.row_variance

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
        if chosen[0] == 0 and "without departure" in self._own:
            pvalues[0] = 2 / (1 / pvalues[0] + 1 / self._wald_pvalue())
        return pvalues, dfs, correlation[np.ix_(chosen, chosen)]

    def _wald_pvalue(self) -> float:
        """The first scale's, with its variance from what the departure leaves of the residuals.

        Among few units, a large effect swells the null's residuals enough to hide itself.
        """
        view = self.scales[0]
        (usual,), _ = statistics(self.sums, self.covariance, {}, [view])
        kept = self._own["without departure"] / (np.trace(usual.covariance) + 1e-300)
        kept = max(kept + self._excess[0] - 1, 1e-12)
        return refer(usual._replace(value=usual.value / kept, noise_df=self._wald_df))[0]

    def of_chosen(self) -> np.ndarray:
        """Each chosen shape's p-value. Chosen for its luck, it gets the larger variance."""
        from scipy.special import chdtrc, fdtrc

        pvalues, first = np.ones(len(self.chosen)), len(self.scales)
        for k, view in enumerate(self.chosen):
            sums, own = view(self.sums), self.covariance[view.part, view.part]
            if self.survives(view) and np.trace(own) > 0:
                even = self.row_variance * np.trace(self.gram[view.part, view.part])
                excess, df = max(even / np.trace(own), self._excess[first + k]), self._df[first + k]
                value = sums @ np.linalg.lstsq(own, sums, rcond=1e-8)[0] / excess
                n_links = self.n_links
                is_known = np.isinf(df)
                pvalues[k] = (
                    chdtrc(n_links, value) if is_known else fdtrc(n_links, df, value / n_links)
                )
        return pvalues


class _Removed(NamedTuple):
    """The first scale's departure: its place among the scores, coefficient and information."""

    place: int
    slope: float
    size: float


def _own_terms(
    views: Sequence[View],
    removed: _Removed | None,
    _: Working,
    influence: np.ndarray,
    scores: np.ndarray,
    sampling: Sampling,
) -> Tally:
    if not views:
        return {}
    copies = sampling.copies
    tally = own_terms(scores, views, copies)
    if removed is not None:
        shape = influence[:, removed.place]
        shared = sampling.totals(np.einsum("lki,li->ki", influence[:, views[0].part], shape))
        leverages = sampling.totals(np.sum(shape**2, axis=0)) / removed.size / copies
        left = views[0](scores) - removed.slope * shared / np.sqrt(copies)
        tally["without departure"] = np.sum(left**2 / np.maximum(1 - leverages, 0.01))
    return tally


def _thirds(working: Working, influence: np.ndarray, *_: object) -> Tally:
    return {"thirds": np.array([working.third_moment(own) for own in influence.swapaxes(0, 1)])}
