"""The simplest additive form that the data do not reject."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..data import Dataset, describe_data
from ..saving import saved_as
from ..views.importance import measure_of
from ..views.structure import Interaction, StructureView, structure_view
from ..views.words import in_words, percent, small_percent
from .advice import call_to_plot
from .inline import chosen_row, interval_phrase
from .report import Report, as_warnings, format_pvalue, p_equals
from .reported import Reported
from .result import TestResult
from .verdicts import ASSUMPTION

_SHARES = ("interactions", "left out")
_NUMBERS = dict.fromkeys(("estimate", "lower", "upper"), float)
_MOST_ALONE = 12  # features that a summary lists
_NEARLY_ADDITIVE = 0.05  # a share


@saved_as("rescaled")
class Rescaled(NamedTuple):
    """The test of additivity on another scale, and any share that interactions carry there."""

    scale: str
    pvalue: float
    will_help: bool
    share: tuple[float, ...] = ()


class Structure(Reported):
    """The result of `Forest.structure`.

    Attributes
    ----------
    formula : str
        The form that was found, which `forest_test` and `Forest.test` accept.
    additive, fit : TestResult
        The tests of total additivity, and of `formula`. If one term holds all the features, the
        formula restricts nothing and cannot be tested, and `fit` is None.
    level : float
    nobs, seed : int
    version : str
    warnings : tuple of str
        Reasons to doubt the result. They also appear in the summary.
    """

    __module__ = "rfinfer"

    def __init__(
        self,
        terms: Sequence[Interaction],
        *,
        data: Dataset,
        additive: TestResult,
        fit: TestResult | None,
        shares: Sequence[tuple[float, ...]],
        is_close: bool,
        rescaled: Rescaled | None,
        level: float,
        max_order: int,
        assume: str | None,
        doubts: Sequence[str],
    ):
        super().__init__()
        self.additive, self.fit, self.level = additive, fit, level
        self.nobs, self.seed, self.warnings = additive.nobs, additive.seed, tuple(doubts)
        self._terms = sorted(terms, key=lambda term: -term.estimate)
        self._shares, self._is_close = dict(zip(_SHARES, shares, strict=True)), is_close
        self._rescaled = rescaled
        self._response, self._measure = data.response.name, measure_of(data.family)
        self._features, self._assume = [variable.name for variable in data.variables], assume
        self._settings = describe_data(data) | {"Terms": f"of up to {max_order} features"}

        spelling = {variable.name: variable.spelling for variable in data.variables}
        joined = [":".join(spelling[name] for name in term.features) for term in self._terms]
        alone = [spelling[n] for n in spelling if not any(n in term.features for term in terms)]
        right = " + ".join([*joined, *alone, *data.design_terms.spellings])
        self.formula = f"{data.response.spelling} ~ {right}"
        self._brief = self.formula
        if len(alone) > _MOST_ALONE:
            rest = f"each of {len(alone)} {'other ' * bool(terms)}features"
            self._brief = self.formula.replace(" + ".join(alone), rest)

    def tidy(self) -> pd.DataFrame:
        """A row for each interaction, largest first.

        The columns are `term`, `status`, `standins`, its share's `estimate`, `lower` and `upper`,
        and the `pvalue_adjusted` of its own test given all the rest.
        """
        columns = {"term": str, "status": str, "standins": object, **_NUMBERS}
        columns["pvalue_adjusted"] = float
        rows = [(t.term, t.status, [*map(":".join, t.standins)], *t[3:]) for t in self._terms]
        return pd.DataFrame(rows, columns=list(columns)).astype(columns)

    @property
    def shares(self) -> pd.DataFrame:
        """What an additive model loses, as "interactions", and what `formula` does: "left out"."""
        rows = [(name, *share) for name, share in self._shares.items()]
        return pd.DataFrame(rows, columns=["term", *_NUMBERS])

    def inline(self, term: str | None = None, *, digits: int | None = None) -> str:
        """For running text: the interactions in words, or the share of a row of either table."""
        if term is None:
            return in_words([t.term for t in self._terms], len(self._terms)) or "no interaction"
        rows = {t.term: t[3:6] for t in self._terms} | self._shares
        same = (t.term for t in self._terms if set(t.features) == set(str(term).split(":")))
        share = list(rows.values())[chosen_row(list(zip(rows)), [next(same, term)])]
        return interval_phrase(share, self.level, digits, fewest_digits=2)

    def plot(self, ax: Any = None) -> Any:
        """Draw the features as a network, and return the axes."""
        from ..plots import plot_structure

        return plot_structure(self._view(), ax)

    def _view(self) -> StructureView:
        return structure_view(self._terms, self._features, self._response, self._measure)

    def _report(self) -> Report:
        facts, notes, other = {}, as_warnings(self.warnings), self._rescaled
        if other and other.will_help:
            there = f"the test of additivity gives {p_equals(other.pvalue)}"
            if other.share:
                there = f"interactions carry only {self._in_brief(other.share)}"
            facts["First"] = f"Another scale may do in place of terms. With {other.scale}, {there}."
        facts["Formula"] = self._brief
        if self._assume is not None:
            facts["Assumption"] = ASSUMPTION
        facts |= self._verdicts()
        table = [["Term", "status", "adjusted p", "share", f"{percent(self.level)} lower", "upper"]]
        table += [
            [t.term, t.status, format_pvalue(t.pvalue), *map(small_percent, t[3:6])]
            for t in self._terms
        ]
        if other and not other.will_help:
            notes.append(
                f"With {other.scale}, additivity is rejected too ({p_equals(other.pvalue)})."
            )
        if self._terms:
            facts["To see the first"] = call_to_plot("effect", *self._terms[0].features[:3])
            notes += self._about_the_terms()
        settings = {**self._settings, "Seed": str(self.seed)}
        return Report("Additive structure", facts, table if self._terms else [], notes, settings)

    def _verdicts(self) -> dict[str, str]:
        alpha, (whole, left) = 1 - self.level, map(self._in_brief, self._shares.values())
        verdict = "Rejected" if self.additive.pvalue <= alpha else "Not rejected"
        additivity = f"{verdict} ({p_equals(self.additive.pvalue)}). Interactions carry {whole}."
        within = f"to within {small_percent(self._shares['left out'][2])} of the {self._measure}"
        if self.fit is None:
            fit = "One term holds all the features, so the formula restricts nothing."
        elif self.fit.pvalue > alpha:
            if not self._terms:
                if self._shares["left out"][2] > _NEARLY_ADDITIVE:
                    return {"Additivity": f"{additivity} So sizeable ones are not ruled out."}
                return {"Additivity": f"{additivity} So the effects add up, {within}."}
            fit = f"Not rejected ({p_equals(self.fit.pvalue)}). It leaves out {left}."
        elif self._is_close:
            if not self._terms:
                return {"Additivity": f"{additivity} That is negligible: effects add up, {within}."}
            fit = (
                f"Rejected ({p_equals(self.fit.pvalue)}), but the search stopped because what is "
                f"left is negligible: the formula holds {within}."
            )
        else:
            fit = (
                f"Rejected ({p_equals(self.fit.pvalue)}), and the search gave up: no few terms "
                f"explain what is left, which is {left}."
            )
            if (outcome := self.fit._outcome).mainly_multiplies:
                how = "reinforce" if outcome.reinforcement > 0 else "damp"
                fit += f" Mainly, the effects {how} one another."
        return {"Additivity": additivity, "The formula": fit}

    def _about_the_terms(self) -> list[str]:
        notes = [
            f"Stand-ins: {t.term}, or else {', or '.join(map(':'.join, t.standins))}."
            for t in self._terms
            if t.standins
        ]
        notes.append(
            'A term is "needed" if its own test, given all the rest, rejects after allowing for '
            f"every candidate. Its share is of the {self._measure} that is lost without it."
        )
        if not all(t.is_needed for t in self._terms):
            notes.append(
                '"One of" claims less: something there interacts, and that term explains it best. '
                "Any stand-in would do nearly as well, and take over most of its share."
            )
        return notes

    def _in_brief(self, share: Sequence[float]) -> str:
        estimate, lower, upper = map(small_percent, share)
        return f"{estimate} of the {self._measure} ({percent(self.level)} CI {lower} to {upper})"
