"""From the last look to an outcome: the p-value, its description, and any doubts."""

from dataclasses import dataclass

import numpy as np

from ..adjustment import Adjuster, Fit
from ..grid import Design, Grid
from ..results.laws import ChiSquare
from ..results.outcome import Outcome
from ..results.verdicts import ALPHA
from . import departure, remarks
from .drift import doubts_about_drift
from .look import Look, Looker
from .products import MULTIPLIED
from .redundancy import redundancy

_ROUNDING_ERROR = 1e-7  # of the response's standard deviation


@dataclass(frozen=True)
class Verdict:
    """One that `explains` also probes a rejection, and names the entangled features."""

    adjuster: Adjuster
    looker: Looker
    look: Look
    richest: Fit  # of the fits that were tried
    first_pvalue: float  # before looking again
    explains: bool

    def outcome(self, grid: Grid, design: Design) -> Outcome:
        samples, look, fit = self.adjuster.samples, self.look, self.look.fit
        rounding = _ROUNDING_ERROR + 10 * np.finfo(float).eps * abs(samples.centre) / samples.scale
        is_exact = bool(np.sqrt(np.mean(fit.working.residuals**2)) < rounding)
        pvalue, law = 1.0 if is_exact else look.pvalue, ChiSquare(look.df)

        at_grid, (reading, classes) = samples.locate(grid.points), self._reading()
        found = departure.estimate(
            self.looker, look, design, at_grid, self.adjuster.precisions, reading
        )
        share, imitators, is_absorbed = redundancy(self.looker, look, self.explains)
        imitators = [c for c in imitators if self.looker.membership[:, c].all()] or imitators
        notes = remarks.on_lost_power(self.first_pvalue, look, samples.all.sampling.n_units)
        notes = [remarks.EXACT_FIT] if is_exact else notes
        notes += [remarks.NEIGHBOURS] * (samples.whitener is not None)
        return Outcome(
            statistic=law.critical_value(pvalue),
            pvalue=pvalue,
            df=law.df,
            law=law,
            effect_size=float(samples.scale * np.sqrt(found.mean_square)),
            null_fit=samples.centre + samples.scale * reading @ fit.links(at_grid),
            departure=samples.scale * found.values,
            standard_error=samples.scale * found.standard_errors,
            scales=tuple(test._replace(pvalue=1.0) if is_exact else test for test in look.tests),
            notes=tuple(notes),
            doubts=() if is_exact else self._doubts(),
            found_in=() if is_exact else tuple(map(self._names, self._found)),
            redundancy=share,
            entangled=tuple(self.adjuster.data.features[column].name for column in imitators),
            is_absorbed=is_absorbed and not is_exact,
            classes=classes,
            reinforcement=0 if is_exact else self._reinforcement,
            mainly_multiplies=not is_exact and self._mainly_multiplies,
        )

    @property
    def found_columns(self) -> set[int]:
        return {column for columns in self._found for column in columns}

    @property
    def _found(self) -> tuple[tuple[int, ...], ...]:
        """The features and the modifiers of the chosen shape that gave a rejection, if one did."""
        found = self.look.found
        if found is None or not found.features or self.look.pvalue > ALPHA:
            return ()
        return found.features, found.modifiers

    @property
    def _reinforcement(self) -> int:
        """The sign of Tukey's shape, if its own test rejects. It is the first chosen shape."""
        scores = self.look.scores
        rejects = any(t.name == MULTIPLIED and t.pvalue <= ALPHA for t in self.look.tests)
        if not rejects or scores.n_links > 1:
            return 0
        return int(np.sign(scores.chosen[0](scores.sums)[0]))

    @property
    def _mainly_multiplies(self) -> bool:
        found = self.look.found
        leads = found is not None and found.kind == MULTIPLIED and self.look.pvalue <= ALPHA
        return leads and self._reinforcement != 0

    def _names(self, columns: tuple[int, ...]) -> tuple[str, ...]:
        return tuple(self.adjuster.data.features[column].name for column in columns)

    def _reading(self) -> tuple[np.ndarray, tuple[str, ...]]:
        """With several classes, the log odds of the two that the departure sets furthest apart."""
        reading, codes = self.adjuster.samples.all.response.furthest_classes(self.look.departure[1])
        return reading, tuple(str(self.adjuster.data.response_labels[code]) for code in codes)

    def _doubts(self) -> tuple[str, ...]:
        doubts = []
        if self.look.pvalue <= ALPHA and self.explains:
            doubts = doubts_about_drift(self.adjuster, self.looker, self.look, self.richest)
        lead = self.look.left_of(slice(1))[0]
        return (*doubts, *self.adjuster.doubts_about_order(lead), *self.adjuster.doubts)
