"""All that the tests or estimates of one data set share, and the adjustment for each null."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from .. import limits
from ..data import Dataset
from ..errors import DataError
from ..grid import Ranks
from ..grid.levels import row_labels
from ..parallel import Runner
from ..sampling import SERIES_WARNING, fixed_signs, looks_like_a_series
from . import design, noise
from .fit import Adjustment, Fit
from .samples import Samples
from .smooth import Smooth
from .strict import Strict
from .terms import Atom, Term, shapes

_MOST_PREDICTED = 4
_DECOYS = 8
_OBSERVATIONS_PER_CELL, _EVENTS_PER_CELL, _MOST_CELLS = 20, 5, 200
_MOST_PARAMETERS = 0.8  # a row


class Adjuster:
    """`assume` is None for the strict adjustment, or "smooth".

    For tests, rows are weighted by their noise and compared with their neighbours. That gains
    power, but it would change what an estimate means. Tests also do without the faintest terms,
    which barely move them. An estimate would lose all that those explain.
    """

    def __init__(self, data: Dataset, ranks: Ranks, assume: str | None, for_tests: bool):
        self.data, self.ranks, self.assume = data, ranks, assume
        samples, self.reach = Samples(data, ranks), None
        start = Fit(samples.learning, _additive_curves(samples))
        if data.coordinates is not None:
            samples, self.reach = design.in_blocks(data, samples, start, whiten=for_tests)
            start = Fit(samples.learning, start.adjustment, start)
        self._start, self._smooth = start.adjustment, Smooth(samples, start, for_tests)
        self._strict: list[Strict] = []  # made when first needed, and shared with `assuming`

        fit = Fit(samples.learning, self._smooth.unrestricted, start)
        self.doubts = design.doubts_about_odds(data, fit)
        dispersion, self._variance = design.dispersion(data, fit)
        response, self.precisions = samples.all.response, None
        if for_tests and dispersion is None and response.has_free_variance:
            self.precisions = self._precisions(samples, fit)
        if self.precisions is not None:
            response = replace(response, weights=response.weights * self.precisions)
        sampling = replace(samples.all.sampling, dispersion=dispersion)
        self.samples = samples.revised(response=response, sampling=sampling)

    def _precisions(self, samples: Samples, smooth: Fit) -> np.ndarray | None:
        """A smoother's misfit at a step would pass for noise, so a strict fit has the last word."""
        if noise.precisions(samples, smooth.working.residuals[0]) is None:
            return None
        sharp = Fit(samples.learning, Strict(samples, self._start, smooth).unrestricted, smooth)
        return noise.precisions(samples, sharp.working.residuals[0])

    def __getstate__(self) -> dict[str, object]:
        """Fits hold every term at every row, and are quicker to redo than to send."""
        return {name: value for name, value in vars(self).items() if not isinstance(value, Fit)}

    def assuming(self, assume: str | None) -> "Adjuster":
        """The other kind of adjustment, for the same rows and weights."""
        if assume == self.assume:
            return self
        other = copy(self)  # which leaves its fits behind
        other.assume = assume
        return other

    @property
    def _kind(self) -> Smooth | Strict:
        if self.assume is None and not self._strict:
            first = Fit(self.samples.learning, self._smooth.unrestricted)
            self._strict.append(Strict(self.samples, self._start, first))
        return self._smooth if self.assume else self._strict[0]

    @cached_property
    def unrestricted(self) -> Fit:
        """The response's fit with no null."""
        return Fit(self.samples.learning, self._kind.unrestricted)

    def prepare(self, columns: Sequence[int], n_components: int, runner: Runner) -> None:
        """Learn what the tests of these features, each given all the others, will share."""
        if isinstance(kind := self._kind, Strict) and n_components <= _MOST_PREDICTED:
            kind.predict_each(columns, runner)

    def within(
        self,
        membership: np.ndarray,
        tested: Sequence[int],
        lines: Sequence[int] = (),
    ) -> Adjustment:
        """Terms of the null class whose components are the rows of `membership`.

        They predict the response and the `tested` features. The `lines` are features that the
        null holds as straight lines.
        """
        whole = not membership[:, list(tested)].any()
        adjustment = self._kind.within(membership, self._to_predict(membership, tested), whole)
        free = [(Atom(column, "power", 1),) for column in lines]
        adjustment = adjustment.joined(dict.fromkeys([*free, *self._cells(membership)], 0.0))
        n_free = len(self._start.narrowed(membership)) + len(lines)
        n_free -= sum(
            len(self.samples.axes[c].levels) > 2 for c in np.flatnonzero(membership.any(0))
        )
        if n_free > _MOST_PARAMETERS * (self._n_observations - self.samples.all.intercepts.count):
            widest = max(self.data.features, key=lambda feature: feature.n_categories)
            merge = f", or merge the {widest.n_categories} categories of {widest.name!r}"
            raise DataError(
                f"Too few rows: the null model needs {n_free} parameters, and there are "
                f"{self.data.n_observations} rows. "
                f"Use fewer features{merge * (widest.n_categories > 2)}."
            )
        return adjustment

    def fitted(self, adjustment: Adjustment, like: Fit | None = None) -> Fit:
        if like and like.sample is self.samples.learning and like.adjustment is adjustment:
            return like
        return Fit(self.samples.learning, adjustment, like or self.unrestricted)

    def enlarged(
        self,
        fit: Fit,
        membership: np.ndarray,
        shapes: np.ndarray,
        residuals: np.ndarray | None = None,
    ) -> Adjustment:
        """The fit's terms, and any more in the class that predict the `shapes` or `residuals`.

        Those are weighted as the fit is. A smooth adjustment does not grow.
        """
        residuals = fit.working.residuals if residuals is None else residuals
        return self._kind.enlarged(fit, membership, shapes, residuals)

    def boosted(
        self, fit: Fit, membership: np.ndarray, targets: np.ndarray, bar: float
    ) -> Adjustment:
        """With tree nodes that predict weighted `targets` by a squared z-score of only `bar`."""
        return self._kind.boosted(fit, membership, targets, bar)

    def describe(self, n_terms: float) -> dict[str, str]:
        """The settings that were chosen from the data, for a summary."""
        settings, sampling = {}, self.samples.all.sampling
        if self.reach is not None:
            chosen = "chosen from the data" if self.data.reach is None else "as given"
            counts = [codes.max() + 1 for codes in sampling.clusterings]
            n_blocks = sum(counts) - (len(counts) - 1) * self.data.n_units
            blocks = f"{n_blocks:,} blocks of neighbours"
            settings["Reach"] = f"{self.data.format_reach(self.reach)} ({chosen}), in {blocks}"
        if self._variance:
            settings["Variance"] = self._variance
        evened = "" if self.precisions is None else "; noisier rows count for less"
        kind = "strict" if self.assume is None else "smooth"
        return {**settings, "Adjustment": f"{kind}, worth {n_terms:,.0f} terms{evened}"}

    def doubts_about_order(self, lead: np.ndarray | int) -> list[str]:
        """A warning if the rows look like a series. `lead` is a tested shape, or a feature."""
        learning, data = self.samples.learning, self.data
        if self.samples.all.sampling.n_units != data.n_rows:
            return []
        if isinstance(lead, int):
            atom = shapes(lead, self.samples.axes[lead], 1)[0]
            lead = learning.points.evaluate([(atom,)])[0]
            lead = lead - lead.mean()
        response = data.y if data.spells is None else data.spells[:, 1]
        order, residuals = data.source_rows[learning.rows], self.unrestricted.working.residuals[0]
        table = np.column_stack([response, data.values])[learning.rows]
        return [SERIES_WARNING] * looks_like_a_series(order, table, lead, residuals, self._decoys)

    @cached_property
    def _decoys(self) -> np.ndarray:
        return self.unrestricted.off(fixed_signs(_DECOYS, len(self.samples.learning.rows)))

    @cached_property
    def _n_observations(self) -> float:
        """A table of counts holds more than its rows."""
        data, response = self.data, self.samples.all.response
        if self.samples.all.sampling.dispersion is None:
            return data.n_observations
        return max(data.n_observations, response.n_held)

    def _cells(self, membership: np.ndarray) -> list[Term]:
        """An indicator for each cell of a component that has few, which spans it exactly."""
        most = min(self._n_observations / _OBSERVATIONS_PER_CELL, _MOST_CELLS)
        most = min(most, self.samples.all.response.n_events / _EVENTS_PER_CELL)
        terms: list[Term] = []
        for columns in (np.flatnonzero(row).tolist() for row in membership):
            axes = [self.samples.axes[column] for column in columns]
            sizes = [axis.n_distinct for axis in axes]
            if any(not axis.levels and 2 * axis.n_distinct > axis.sightings > 2 for axis in axes):
                continue  # a number's values would only name the rows, or the clusters
            if not columns or max(sizes) > most or np.prod(sizes, dtype=float) > 2 * most:
                continue
            positions = self.ranks.positions[:, columns]
            cells = positions[np.unique(row_labels(positions), return_index=True)[1]].tolist()
            if len(cells) <= most:
                terms += [tuple(map(Atom, columns, ["level"] * len(cell), cell)) for cell in cells]
        return terms

    def _to_predict(
        self, membership: np.ndarray, tested: Sequence[int]
    ) -> list[tuple[int, np.ndarray]]:
        """Pairs of a feature and a component that lacks it: the most predictable, if many."""
        if len(membership) > _MOST_PREDICTED:
            return []
        pairs = [
            (c, inside) for inside in membership if inside.any() for c in tested if not inside[c]
        ]
        if len(pairs) > _MOST_PREDICTED:
            pairs.sort(
                key=lambda p: -self.ranks.share_explained(p[0], np.flatnonzero(p[1]).tolist())
            )
        return sorted(pairs[:_MOST_PREDICTED], key=lambda pair: (pair[0], pair[1].tobytes()))


def _additive_curves(samples: Samples) -> Adjustment:
    axes, n_rows = samples.axes, len(samples.learning.rows)
    degree = max(1, min(round(n_rows ** (1 / 3) / 2.6), n_rows // (12 * len(axes))))
    terms: list[Term] = [()]
    for column, axis in enumerate(axes):
        atoms = shapes(column, axis, len(axis.levels) or degree)
        if not axis.levels:
            atoms[:1] = [Atom(column, "power", 1)]
        terms += [(atom,) for atom in atoms]
    if (n_links := samples.all.response.n_links) > 1:
        limits.check(
            n_links * len(terms), limits.CLASS_PARAMETERS, "parameters (classes x terms)",
            'Merge classes or categories, use fewer features, or use family="ordinal".',
        )  # fmt: skip
    return Adjustment(dict.fromkeys(terms, 0.0))
