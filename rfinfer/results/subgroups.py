"""A treatment's effect by subgroup."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data import Dataset, describe_data
from ..errors import DataError
from ..views.subgroups import Modifier, SubgroupsView, subgroups_view
from ..views.words import in_words
from .estimate_part import Part
from .inline import chosen_row, estimate_phrase, pvalue_phrase
from .multiplicity import adjusted
from .report import Report, as_warnings, p_equals
from .reported import Reported
from .result import TestResult
from .verdicts import ALPHA, ASSUMPTION, evidence_that


class Subgroups(Reported):
    """The result of `Forest.subgroups`.

    Attributes
    ----------
    overall : TestResult
        The test of whether the effect varies with any of the model's features.
    level : float
    nobs, seed : int
    version : str
    warnings : tuple of str
        Reasons to doubt the result. They also appear in the summary.
    """

    __module__ = "rfinfer"

    def __init__(
        self,
        whole: Modifier,
        modifiers: Sequence[Modifier],
        *,
        data: Dataset,
        overall: TestResult,
        tested_on: str,
        level: float,
        assume: str | None,
        settings: dict[str, str],
        doubts: Sequence[str],
        notes: Sequence[str],
    ):
        super().__init__()
        self.overall, self.level, self.warnings = overall, level, tuple(doubts)
        self.nobs, self.seed = data.n_observations, overall.seed
        self._whole, self._modifiers, self._tested_on = whole, list(modifiers), tested_on
        self._assume, self._notes = assume, list(notes)
        self._settings = describe_data(data) | settings
        pvalues = np.array([modifier.pvalue for modifier in modifiers])
        self._adjusted = adjusted(pvalues, np.zeros(len(pvalues), dtype=bool), [], "holm")[0]

    def tidy(self) -> pd.DataFrame:
        """A row for each subgroup and contrast. One that the data cannot support is NaN.

        `n` and `events` count all the subgroup's arms. The p-values are its modifier's.
        """
        tables = []
        for own, holm in zip(self._modifiers, self._adjusted, strict=True):
            columns = {"modifier": own.name, "level": own.labels(1)}
            columns["contrast"] = own.quantity.contrasts(own.points[:, 0])
            counts = zip(("n", "events"), own.counts[:, 0].T.round(), strict=True)
            table = pd.DataFrame(columns).assign(
                **{name: count.astype(int) for name, count in counts if not np.isnan(count[0])},
                **{name: own.estimates[name] for name in ("estimate", "se", "lower", "upper")},
                pvalue_interaction=own.pvalue,
                pvalue_adjusted=holm,
            )
            if own.quantity.outcome is not None:
                table["class"] = own.labels(-1)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)

    def inline(self, *labels: Any, digits: int | None = None) -> str:
        """For running text: the overall p-value, a modifier's, or a subgroup's estimate.

        The `labels` are none, a modifier, or a modifier, its level, and any arm and class.
        """
        if not labels:
            return self.overall.inline(digits=digits)
        own = self._modifiers[chosen_row([[own.name] for own in self._modifiers], labels[:1])]
        if len(labels) == 1:
            if np.isnan(own.pvalue):
                raise DataError(f"{own.name} was not tested. The summary says why.")
            return pvalue_phrase(own.pvalue, digits)
        rest = [own.quantity.contrasts(own.points[:, 0])]
        rest += [] if own.quantity.is_slope else [own.labels(0)]
        rest += [] if own.quantity.outcome is None else [own.labels(-1)]
        row = chosen_row(list(zip(own.labels(1), *rest, strict=True)), labels[1:])
        numbers = {name: own.estimates[name][[row]] for name in ("estimate", "lower", "upper")}
        part = Part(own.quantity, own.points[[row]], numbers, (), np.empty(0))
        return estimate_phrase([part], (), self.level, digits)

    def plot(self, ax: Any = None) -> Any:
        """Draw the trial's forest plot, and return the axes."""
        from ..plots import plot_subgroups

        return plot_subgroups(self._view(), ax)

    def _view(self) -> SubgroupsView:
        pvalue = self.overall.pvalue
        return subgroups_view(self._whole, self._modifiers, self._adjusted, pvalue, self.level)

    def _report(self) -> Report:
        view, quantity, pvalue = self._view(), self._whole.quantity, self.overall.pvalue
        arm, names = quantity.features[0].name, np.array([own.name for own in self._modifiers])
        claim = f"the effect of {arm} varies with at least one other feature"
        found = in_words(names[self._adjusted <= ALPHA], 8)
        versus = "" if quantity.is_slope else f", against {arm} = {quantity.baseline}"
        facts = {
            "Overall": f"{p_equals(pvalue)}. {evidence_that(claim, pvalue)}",
            "Each alone": (
                f"After allowing for the {np.sum(~np.isnan(self._adjusted))} tested, the effect "
                + (f"varies with {found}." if found else "is not shown to vary with any one.")
            ),
            "Estimated": f"the {view.value_label[0].lower()}{view.value_label[1:]}{versus}",
            "Adjusted for": in_words(quantity.adjusted_for, 12),
            "Tested on": self._tested_on,
        }
        if self._assume is not None:
            facts["Assumption"] = ASSUMPTION
        notes = [
            *as_warnings(self.warnings),
            *self._notes,
            "Each p is for one modifier alone, which may stand in for another that goes with it. "
            "Holm's holds for them all. Judge by those, and not by which subgroups look "
            "significant. Numbers are tested as numbers, and not as thirds.",
        ]
        if bool(found) != (pvalue <= ALPHA):
            notes.append(
                "The overall test looks for any pattern, including combinations of features. So "
                "it can be clear where no one modifier is, and the reverse."
            )
        if aside := [own.name for own in self._modifiers if _is_to_one_side(own, self._whole)]:
            notes.append(
                f"Every subgroup of {in_words(aside)} lies on one side of the estimate for all "
                "rows. That is fitted on its own and may weight the rows differently, so it is not "
                "their average."
            )
        if untested := in_words(names[np.isnan(self._adjusted)]):
            notes.append(f"Not tested, since no two subgroups can be compared: {untested}.")
        if quantity.link_ratio:
            notes.append(f"tidy() gives the log of each {quantity.link_ratio}.")
        if proportional := quantity.words.proportional:
            notes.append(f"This takes the {proportional} to be proportional.")
        settings = {**self._settings, "Seed": str(self.seed)}
        return Report(f"Effect of {arm} by subgroup", facts, _table(view), notes, settings)


def _is_to_one_side(modifier: Modifier, whole: Modifier) -> bool:
    estimates, overall = modifier.estimates["estimate"], whole.estimates["estimate"]
    return len(overall) == 1 and bool((estimates < overall).all() or (estimates > overall).all())


def _table(view: SubgroupsView) -> list[list[str]]:
    """A document cannot indent, so a modifier shares a line with its first subgroup."""
    table, heading = [["Modifier", "Subgroup", *view.headers]], None
    for kind, label, *cells in zip(view.kinds, view.labels, *view.cells, strict=True):
        if kind == "modifier":
            heading = [label, "", *cells]
            continue
        line = [label, "", *cells] if kind == "all" else ["", label, *cells]
        table.append([own or above for own, above in zip(line, heading or line, strict=True)])
        heading = None
    return table
