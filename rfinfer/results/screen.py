"""The result of many tests, adjusted for multiplicity."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import OptionError, kind_of, shown, suggestion
from ..options import choice
from ..saving import saved_as
from ..views.screen import NOT_TESTED, Finding, PairsView, VerdictsView, screen_view
from ..views.words import SMALLEST_PVALUE, in_words
from .inline import pvalue_phrase
from .multiplicity import TWO_STAGE, adjusted
from .outcome import Outcome
from .report import SCOPE, Report, as_warnings, format_pvalue, format_share, format_size
from .reported import Reported
from .result import TestResult
from .verdicts import (
    ALPHA,
    WHY_A_CONTRAST_DIFFERS,
    verdict,
    verdict_of_a_screen,
    verdict_of_additivity,
)

ADJUSTMENTS = (
    "holm", "bonferroni", "sidak", "holm-sidak", "simes-hochberg", "hommel", "fdr_bh", "fdr_by",
    "fdr_tsbh", "fdr_tsbky", "none",
)  # fmt: skip
_MOST_ROWS = 80
_HEADER = ["Term", "p-value", "adjusted", "verdict", "imitated", "if smooth"]
_PAPER_HEADER = ["Term", "p-value", "adjusted", "effect size", "statistic", "df"]
_ON_INSEPARABLE = (
    '"Inseparable" is not evidence of no effect: the other features imitate so much of the term '
    '(the share under "imitated") that an effect of ordinary size would be missed.'
)
_ON_TWO_STAGES = (
    "This two-stage adjustment holds only at 0.05. Compare its values with that level alone, and "
    "do not report them as adjusted p-values: they can be lower than the unadjusted ones."
)
_ON_SMOOTH = ' "If smooth" is its unadjusted p-value with assume="smooth", where that was run.'


@saved_as("screen row")
class Row(NamedTuple):
    """One test. Its numbers are NaN if the data could not answer it, or it was skipped."""

    features: tuple[str, ...]
    statistic: float = np.nan
    df: float = np.nan
    effect_size: float = np.nan
    pvalue: float = np.nan
    doubts: tuple[str, ...] = ()
    result: TestResult | None = None
    was_skipped: bool = False  # by a screen of the most promising terms

    @property
    def term(self) -> str:
        return ":".join(self.features)

    @property
    def outcome(self) -> Outcome | None:
        return None if self.result is None else self.result._outcome

    def verdict(self, adjusted: float) -> str | None:
        """By its `adjusted` p-value, or None if it was not tested."""
        is_absorbed = bool(self.outcome and self.outcome.is_absorbed)
        return None if np.isnan(adjusted) else verdict(adjusted, is_absorbed)


@saved_as("screen group")
class Group(NamedTuple):
    """The test of some entangled features together. `members` are places among the rows."""

    row: Row
    members: tuple[int, ...]


class Screen(Reported):
    """The result of `Forest.significance` or `Forest.interactions`.

    Attributes
    ----------
    method, adjust, version : str
    seed : int
    groups : DataFrame
        For `significance`, the tests of entangled features together.
    additive : TestResult or None
        For the default test of pairs among three features or more, the test of total additivity.
    warnings : tuple of str
        Reasons to doubt some of the tests. They also appear in the summary.
    """

    __module__ = "rfinfer"

    def __init__(
        self,
        rows: Sequence[Row],
        *,
        method: str,
        adjust: str,
        seed: int,
        facts: dict[str, str],
        notes: Sequence[str],
        doubts: Sequence[str] = (),
        groups: Sequence[Group] = (),
        additive: TestResult | None = None,
    ):
        super().__init__()
        self.method, self.adjust, self.seed = method, checked_adjustment(adjust), seed
        self._rows, self._facts, self._notes = list(rows), facts, list(notes)
        self._groups, self.additive = list(groups), additive
        self._adjusted, self._groups_adjusted = adjusted(
            np.array([row.pvalue for row in rows]),
            np.array([row.was_skipped for row in rows]),
            [(group.row.pvalue, list(group.members)) for group in groups],
            adjust,
        )
        # Adjusting may have undone a rejection, and with it the doubt about that rejection.
        own = [
            doubt
            for row, pvalue in zip(rows, self._adjusted, strict=True)
            for doubt in row.doubts
            if pvalue <= ALPHA or kind_of(doubt) != "tentative"
        ]
        self.warnings = tuple(dict.fromkeys([*doubts, *own]))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._groups, self._groups_adjusted = [], np.empty(0)  # which older formats lack
        self.additive = None
        super().__setstate__(state)

    @property
    def groups(self) -> pd.DataFrame:
        """The tests of entangled features together, with one row for each group."""
        return pd.DataFrame({
            "term": pd.Series([group.row.term for group in self._groups], dtype=str),
            "pvalue": np.array([group.row.pvalue for group in self._groups], dtype=float),
            "pvalue_adjusted": self._groups_adjusted.copy(),
        })  # fmt: skip

    @property
    def _verdicts(self) -> list[str | None]:
        return [row.verdict(p) for row, p in zip(self._rows, self._adjusted, strict=True)]

    def __getitem__(self, term: Any) -> TestResult:
        """A row's whole result, by its term: ``"a"``, ``"a:b"`` or a group's ``"a + b"``."""
        row, _ = self._find(term)
        if row.result is None:
            raise OptionError(
                f"The term {shown(term)} was saved without its result. Put it to test()."
            )
        return row.result

    __iter__ = None  # indexing is by term, so Python must not try 0, 1, ...

    def inline(self, term: Any, *, digits: int | None = None) -> str:
        """A term's p-value for running text, as in "adjusted p = 0.003"."""
        row, pvalue = self._find(term)
        if self.adjust in TWO_STAGE:
            outcome = "rejected" if pvalue <= ALPHA else "not rejected"
            return f"{pvalue_phrase(row.pvalue, digits)}, {outcome} at a false discovery rate of 5%"
        return "adjusted " * (self.adjust != "none") + pvalue_phrase(pvalue, digits)

    def _find(self, term: Any) -> tuple[Row, float]:
        """A tested term's row, and its adjusted p-value."""

        def parts(names: Any) -> set[str]:
            text = ":".join(map(str, names)) if isinstance(names, list | tuple) else str(names)
            return {part.strip() for part in re.split("[:+]", text)}

        every = [*self._rows, *(group.row for group in self._groups)]
        places = [i for i, row in enumerate(every) if row.term == term]
        places = places or [i for i, row in enumerate(every) if parts(row.term) == parts(term)]
        if not places:
            hint = suggestion(str(term), [row.term for row in self._rows], "terms")
            raise OptionError(f"The screen has no term {shown(term)}. {hint}")
        if np.isnan(every[places[0]].pvalue):
            raise OptionError(
                f"The term {shown(term)} was not tested. Put it to the model's test()."
            )
        return every[places[0]], [*self._adjusted, *self._groups_adjusted][places[0]]

    def tidy(self) -> pd.DataFrame:
        """One row per term, in the order tested."""
        names = ("term", "statistic", "df", "effect_size", "pvalue")
        columns = {name: [getattr(row, name) for row in self._rows] for name in names}
        columns |= {"pvalue_adjusted": self._adjusted.tolist(), "verdict": self._verdicts}
        shares = [row.outcome.redundancy if row.outcome else np.nan for row in self._rows]
        return pd.DataFrame({**columns, "redundancy": shares})

    def plot(self, ax: Any = None) -> Any:
        """Draw pairs as a matrix and other terms by their verdicts, and return the axes."""
        from ..plots import plot_screen

        return plot_screen(self._view(), ax)

    def _view(self) -> VerdictsView | PairsView:
        terms = [
            Finding(row.features, pvalue, row.verdict(pvalue) or NOT_TESTED, row.was_skipped)
            for row, pvalue in zip(self._rows, self._adjusted, strict=True)
        ]
        groups = [
            Finding(self._members(group), pvalue, group.row.verdict(pvalue) or NOT_TESTED)
            for group, pvalue in zip(self._groups, self._groups_adjusted, strict=True)
        ]
        return screen_view(terms, groups, self.adjust)

    def _members(self, group: Group) -> tuple[str, ...]:
        return tuple(self._rows[place].term for place in group.members)

    def _held_back(self) -> list[str]:
        """The members whose adjusted p-values would be lower without their groups."""
        pvalues = np.array([row.pvalue for row in self._rows])
        members = sorted(place for group in self._groups for place in group.members)
        if not members:
            return []
        alone, _ = adjusted(pvalues, np.zeros(len(pvalues), bool), [], self.adjust)
        raised = self._adjusted > np.maximum(1.01 * alone, SMALLEST_PVALUE)
        return [self._rows[place].term for place in members if raised[place]]

    def _report(self) -> Report:
        order = np.argsort([row.pvalue for row in self._rows], kind="stable")
        verdicts = self._verdicts
        ranked = [
            (self._rows[i], self._adjusted[i], verdicts[i])
            for i in order
            if not self._rows[i].was_skipped
        ]
        found = [row for row, _, own in ranked if own == "rejected"]
        n_tested = sum(own is not None for *_, own in ranked)
        groups = list(zip(self._groups, self._groups_adjusted, strict=True))
        is_default = self.method == "calibrated"

        settings = {**self._facts, "Adjustment": self.adjust, "Seed": str(self.seed)}
        leading = ("Null hypotheses", *SCOPE, "Assumption", "Tested")
        facts = {}
        if self.additive is not None:
            facts["Total additivity"] = verdict_of_additivity(self.additive.pvalue, bool(found))
        facts |= {name: settings.pop(name) for name in leading if name in settings}
        facts["In plain words"] = verdict_of_a_screen(
            [row.term for row in found],
            [row.term for row, _, own in ranked if own == "inseparable"],
            [in_words(self._members(group), 8) for group, pvalue in groups if pvalue <= ALPHA],
            n_tested,
            self.adjust,
            bool(self.warnings) or not is_default,
        )
        if found and found[0].result is not None:
            facts["To see the first"] = found[0].result._call_to_see_it()

        listed = ranked[:_MOST_ROWS]
        table = [_HEADER if is_default else _PAPER_HEADER]
        table += [_cells(*entry, is_default) for entry in listed]
        for number, (group, pvalue) in enumerate(groups, start=1):
            own = group.row.verdict(pvalue)
            table.append([f"(group {number})", *_cells(group.row, pvalue, own, True)[1:]])
        if is_default and not any(line[-1] for line in table[1:]):
            table = [line[:-1] for line in table]
        notes = as_warnings(self.warnings)
        notes += [_ON_TWO_STAGES] * (self.adjust in TWO_STAGE)
        notes += [f"Group {k} is {group.row.term}." for k, (group, _) in enumerate(groups, start=1)]
        if held_back := self._held_back():
            notes.append(
                "A member of a group is rejected only with its group. That raises the adjusted "
                f"p-value of {in_words(held_back, 8)}."
            )
        if any(own == "inseparable" for *_, own in ranked):
            notes.append(_ON_INSEPARABLE + _ON_SMOOTH * (table[0] == _HEADER))
            notes += [WHY_A_CONTRAST_DIFFERS] * (len(self._rows[0].features) == 1)
        if len(ranked) > _MOST_ROWS:
            notes.append(f"The table shows the first {_MOST_ROWS} of {len(ranked):,}. See tidy().")
        if n_skipped := len(self._rows) - len(ranked):
            notes.append(
                f"Not listed: {n_skipped:,} skipped as less promising, which may still interact."
            )
        title = f"Random forest screen ({self.method})"
        return Report(title, facts, table, [*notes, *self._notes], settings)


def _cells(row: Row, adjusted: float, verdict: str | None, is_default: bool) -> list[str]:
    cells, outcome = [row.term, format_pvalue(row.pvalue), format_pvalue(adjusted)], row.outcome
    if not is_default:
        numbers = (text.replace("nan", "-") for text in (f"{row.statistic:.4g}", f"{row.df:.1f}"))
        return [*cells, format_size(row.effect_size), *numbers]
    if verdict is None:
        return [row.term, "-", "-", NOT_TESTED, "-", ""]
    share = format_share(outcome.redundancy if outcome else np.nan)
    smooth = format_pvalue(outcome.if_smooth.pvalue) if outcome and outcome.if_smooth else ""
    return [*cells, verdict, share, smooth]


def checked_adjustment(adjust: Any) -> str:
    return choice("adjust", adjust, ADJUSTMENTS)
