"""From two nested fits to the share of the deviance that lies between them."""

from dataclasses import replace

import numpy as np

from ..adjustment import Adjustment, Fit
from ..data import Dataset
from ..uncertainty import Units
from .deviance import row_deviances, row_optimism
from .interval import Drop, variance_of_sum

_SHRUNK = 0.2  # a smooth fit shrinks its terms, and flatters them far less than a search does


class Scorer:
    """Measures fits against the `constant` one, on its sample."""

    def __init__(self, data: Dataset, constant: Fit, assume: str | None):
        self._family, self._choice = data.family, 1.0 if assume is None else _SHRUNK
        self._response, self._units = constant.sample.response, constant.sample.units
        self._rows, self._parts = np.arange(constant.points.n_rows), np.ones(constant.points.n_rows)
        if data.trials is not None and self._units.dispersion is not None:
            self._part_successes_from_failures(self._units.dispersion)
        self._baseline = np.add(*self._deviances(constant))

    def between(self, full: Fit, reduced: Fit, learned: Adjustment) -> Drop:
        """The shrunken terms of `learned` are those that were chosen to fit the response."""
        (seen, optimism), (seen_without, optimism_without) = map(self._deviances, (full, reduced))
        left, influence, slope = self._unexplained(seen + optimism)
        left_without, influence_without, _ = self._unexplained(seen_without + optimism_without)
        n_links, chosen = len(full.coefficients), {t for t, own in learned.shrinkage.items() if own}
        n_terms, n_dropped = n_links * full.df, n_links * max(full.df - reduced.df, 0)
        return Drop(
            left_without - left,
            *variance_of_sum(influence_without - influence, self._units),
            per_term=slope * optimism.sum() / n_terms,
            n_dropped=n_dropped,
            n_chosen=self._choice * min(n_links * len(chosen - {*reduced.terms}), n_dropped),
            n_learned=self._choice * min(n_links * len(chosen), n_terms),
        )

    def _deviances(self, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
        links = (fit.coefficients @ fit.functions / fit.working.root)[:, self._rows]
        seen = row_deviances(self._family, self._response, links)
        if self._family == "cox":  # rows' parts only approximate Efron's rule for ties
            events = self._response.weights * self._response.y
            seen += (fit.working.deviance - seen.sum()) * events / events.sum()
        return seen, row_optimism(fit)[self._rows] * self._parts

    def _unexplained(self, deviances: np.ndarray) -> tuple[float, np.ndarray, float]:
        """The share, each row's influence on it, and its slope in the deviance."""
        if self._family != "cox":
            total = self._baseline.sum()
            share = deviances.sum() / total
            return share, (deviances - share * self._baseline) / total, 1 / total
        # A partial likelihood grows faster than the rows, so its gain is counted per event.
        changes, events = deviances - self._baseline, self._response.weights * self._response.y
        per_event = changes.sum() / events.sum()
        slope = np.exp(per_event) / events.sum()
        return np.exp(per_event), slope * (changes - per_event * events), slope

    def _part_successes_from_failures(self, dispersion: float) -> None:
        """Where the binomial law holds, trials are the independent units, and not their rows."""
        parts = np.concatenate([self._response.y, 1 - self._response.y])
        outcomes, rows = np.divmod(np.flatnonzero(parts), len(self._rows))
        self._rows, self._parts, response = rows, parts[parts > 0], self._response.take(rows)
        self._response = replace(response, y=1.0 - outcomes, weights=response.weights * self._parts)
        self._units = Units(self._response.weights / dispersion)
