"""From two nested fits to the share of the deviance that lies between them."""

from dataclasses import replace

import numpy as np

from ...adjustment import Adjustment, Fit
from ...data import Dataset
from ...sampling import Sampling
from ..study import has_trials_as_units
from .interval import Drop
from .optimism import row_optimism

_SHRUNK = 0.2  # a smooth fit shrinks its terms, and flatters them far less than a search does


class Scorer:
    """Measures fits against the `constant` one, on its sample."""

    def __init__(self, data: Dataset, constant: Fit, assume: str | None):
        self._choice = 1.0 if assume is None else _SHRUNK
        self._response, self._sampling = constant.sample.response, constant.sample.sampling
        self._rows, self._parts = np.arange(constant.points.n_rows), np.ones(constant.points.n_rows)
        if has_trials_as_units(data, self._sampling):
            self._part_successes_from_failures(self._sampling.dispersion or 1.0)
        self._baseline = np.add(*self._deviances(constant))

    def between(self, full: Fit, reduced: Fit, learned: Adjustment) -> Drop:
        """The shrunken terms of `learned` are those that were chosen to fit the response."""
        (seen, optimism), (seen_without, optimism_without) = map(self._deviances, (full, reduced))
        left, influence, slope = self._unexplained(seen + optimism)
        left_without, influence_without, _ = self._unexplained(seen_without + optimism_without)
        n_links, chosen = len(full.coefficients), {t for t, own in learned.shrinkage.items() if own}
        n_terms, n_dropped = n_links * full.df, n_links * max(full.df - reduced.df, 0)
        (variance,), (df,) = self._sampling.variances((influence_without - influence)[None])
        return Drop(
            left_without - left,
            variance,
            df,
            per_term=slope * optimism.sum() / n_terms,
            n_dropped=n_dropped,
            n_chosen=self._choice * min(n_links * len(chosen - {*reduced.terms}), n_dropped),
            n_learned=self._choice * min(n_links * len(chosen), n_terms),
        )

    def _deviances(self, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
        links = fit.sample.with_intercepts(fit.coefficients @ fit.functions / fit.working.root)
        links = links[:, self._rows]
        return self._response.deviances(links), row_optimism(fit)[self._rows] * self._parts

    def _unexplained(self, deviances: np.ndarray) -> tuple[float, np.ndarray, float]:
        return self._response.unexplained(deviances, self._baseline)

    def _part_successes_from_failures(self, dispersion: float) -> None:
        """Where the binomial law holds, trials are the independent units, and not their rows."""
        parts = np.concatenate([self._response.y, 1 - self._response.y])
        outcomes, rows = np.divmod(np.flatnonzero(parts), len(self._rows))
        self._rows, self._parts, response = rows, parts[parts > 0], self._response.take(rows)
        self._response = replace(response, y=1.0 - outcomes, weights=response.weights * self._parts)
        self._sampling = Sampling.of_codes(self._response.weights / dispersion)
