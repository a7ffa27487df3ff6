"""From the looks to an outcome: the last p-value, its description, and any doubts."""

from dataclasses import dataclass

import numpy as np

from ..grid import Design, Grid
from ..results.laws import ChiSquare
from ..results.outcome import Outcome
from ..trees.branches import Split
from . import departure
from .look import Look, Looker
from .null_model import NullModel

_ROUNDING_ERROR = 1e-7  # of the response's standard deviation
_REJECTS = 0.05
_MOSTLY_KEPT = 0.6  # of the evidence, as -log p
DEPENDS_ON_ADJUSTMENT = "The verdict depends on how richly the other features are adjusted for"
_EXACT_FIT_NOTE = "The null model fits the response exactly, so there is nothing to reject."


@dataclass(frozen=True)
class Verdict:
    model: NullModel
    looker: Looker
    looks: list[Look]

    def outcome(self, grid: Grid, design: Design) -> Outcome:
        samples, null, look = self.model.samples, self.looker.null, self.looks[-1]
        rounding = _ROUNDING_ERROR + 10 * np.finfo(float).eps * abs(samples.centre) / samples.scale
        is_exact = np.sqrt(look.scores.residual_variance) < rounding
        pvalue, law = 1.0 if is_exact else look.pvalue, ChiSquare(look.df)

        at_grid = samples.locate(grid.points)
        found = departure.estimate(self.looker, look, design, at_grid, self.model.precisions)
        return Outcome(
            statistic=law.critical_value(pvalue),
            pvalue=pvalue,
            df=law.df,
            law=law,
            effect_size=float(samples.scale * np.sqrt(found.mean_square)),
            null_fit=samples.centre + samples.scale * null.fit.link(at_grid),
            departure=samples.scale * found.values,
            standard_error=samples.scale * found.standard_errors,
            scales=tuple(test._replace(pvalue=1.0) if is_exact else test for test in look.tests),
            notes=(_EXACT_FIT_NOTE,) if is_exact else (),
            doubts=() if is_exact else self._doubts(),
            found_in=() if is_exact else tuple(map(self._names, self._found)),
        )

    @property
    def found_columns(self) -> set[int]:
        return {split.feature for splits in self._found for split in splits}

    @property
    def _found(self) -> tuple[tuple[Split, ...], ...]:
        """The lead and the modifiers of the branch that gave a rejection, if one did."""
        look = self.looks[-1]
        if look.found is None or look.pvalue > _REJECTS:
            return ()
        branch = look.branches[look.found - len(self.looker.blind)]
        return branch.lead, branch.modifiers

    def _names(self, splits: tuple[Split, ...]) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(self.model.data.features[split.feature].name for split in splits)
        )

    def _doubts(self) -> tuple[str, ...]:
        doubts, (first, last) = [], (self.looks[0].pvalue, self.looks[-1].pvalue)
        kept = np.log(last) / np.log(first) if first < _REJECTS else 1
        # Much of the evidence went, and as much again would leave little.
        if last <= _REJECTS and kept < _MOSTLY_KEPT and last**kept > _REJECTS**2:
            doubts.append(
                f"{DEPENDS_ON_ADJUSTMENT}: the "
                f"p-value rose from {first:.1g} to {last:.1g} as the adjustment grew, and a "
                "richer one still might remove it. Treat this rejection as tentative."
            )
        lead = self.looker.null.basis.off(self.looker.blind[0])
        return (*doubts, *self.model.doubts_about_order(lead))
