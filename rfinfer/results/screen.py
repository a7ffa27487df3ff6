"""The result of many tests, adjusted for multiplicity."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import OptionError, shown, suggestion
from ..options import choice
from ..saving import saved_as
from .report import SCOPE, Report, as_warnings, format_pvalue, format_size
from .reported import Reported
from .result import TestResult
from .verdicts import ALPHA, verdict_of_a_screen

ADJUSTMENTS = (
    "holm", "bonferroni", "sidak", "holm-sidak", "simes-hochberg", "hommel", "fdr_bh", "fdr_by",
    "fdr_tsbh", "fdr_tsbky", "none",
)  # fmt: skip
_MOST_ROWS = 80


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


class Screen(Reported):
    """The result of `Forest.significance` or `Forest.interactions`.

    Attributes
    ----------
    method, adjust, version : str
    seed : int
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
    ):
        super().__init__()
        self.method, self.adjust, self.seed = method, checked_adjustment(adjust), seed
        self._rows, self._facts, self._notes = list(rows), facts, list(notes)
        self._adjusted = np.array([row.pvalue for row in rows])
        skipped = np.array([row.was_skipped for row in rows])
        tested = ~np.isnan(self._adjusted) | skipped
        if adjust != "none" and tested.any():
            from statsmodels.stats.multitest import multipletests

            with np.errstate(divide="ignore"):  # Sidak's rule takes log(1 - p)
                adjusted = multipletests(
                    np.nan_to_num(self._adjusted[tested], nan=1), method=adjust
                )[1]
            self._adjusted[tested] = adjusted
            self._adjusted[skipped] = np.nan
        self.warnings = tuple(dict.fromkeys([*doubts, *(d for row in rows for d in row.doubts)]))

    def __getitem__(self, term: Any) -> TestResult:
        """A row's whole result, by its term: ``"a"``, ``"a:b"`` or a group's ``"a + b"``."""

        def parts(names: Any) -> set[str]:
            text = ":".join(map(str, names)) if isinstance(names, list | tuple) else str(names)
            return {part.strip() for part in re.split("[:+]", text)}

        rows = [row for row in self._rows if row.term == term]
        rows = rows or [row for row in self._rows if parts(row.term) == parts(term)]
        if not rows:
            hint = suggestion(str(term), [row.term for row in self._rows], "terms")
            raise OptionError(f"The screen has no term {shown(term)}. {hint}")
        if rows[0].result is None:
            reason = (
                "was not tested" if np.isnan(rows[0].pvalue) else "was saved without its result"
            )
            raise OptionError(f"The term {shown(term)} {reason}. Put it to the model's test().")
        return rows[0].result

    __iter__ = None  # indexing is by term, so Python must not try 0, 1, ...

    def tidy(self) -> pd.DataFrame:
        """One row per term, in the order tested."""
        names = ("term", "statistic", "df", "effect_size", "pvalue")
        columns = {name: [getattr(row, name) for row in self._rows] for name in names}
        return pd.DataFrame({**columns, "pvalue_adjusted": self._adjusted.copy()})

    def plot(self, ax: Any = None) -> Any:
        """Draw pairs as a matrix and other terms as a ranked chart, and return the axes."""
        from ..plots import plot_screen

        terms, skipped = zip(*((row.features, row.was_skipped) for row in self._rows), strict=True)
        return plot_screen(terms, self._adjusted, np.array(skipped), self.adjust, ax)

    def _report(self) -> Report:
        order = np.argsort([row.pvalue for row in self._rows], kind="stable")
        ranked = [
            (self._rows[i], self._adjusted[i]) for i in order if not self._rows[i].was_skipped
        ]
        found = [row for row, adjusted in ranked if adjusted <= ALPHA]
        n_tested = sum(not np.isnan(row.pvalue) for row, _ in ranked)
        is_default = self.method == "calibrated"

        settings = {**self._facts, "Adjustment": self.adjust, "Seed": str(self.seed)}
        leading = ("Null hypotheses", *SCOPE, "Tested")
        facts = {name: settings.pop(name) for name in leading if name in settings}
        facts["In plain words"] = verdict_of_a_screen(
            [row.term for row in found],
            n_tested,
            self.adjust,
            bool(self.warnings) or not is_default,
        )
        if found and found[0].result is not None:
            facts["To see the first"] = found[0].result._call_to_see_it()

        table = [["Term", "p-value", "adjusted", "effect size", "statistic", "df"]]
        for row, adjusted in ranked[:_MOST_ROWS]:
            pvalues = [format_pvalue(row.pvalue), format_pvalue(adjusted)]
            numbers = [
                text.replace("nan", "-") for text in (f"{row.statistic:.4g}", f"{row.df:.1f}")
            ]
            table.append([row.term, *pvalues, format_size(row.effect_size), *numbers])
        notes = as_warnings(self.warnings)
        if len(ranked) > _MOST_ROWS:
            notes.append(f"The table shows the first {_MOST_ROWS} of {len(ranked):,}. See tidy().")
        if n_skipped := len(self._rows) - len(ranked):
            notes.append(
                f"Not listed: {n_skipped:,} skipped as less promising, which may still interact."
            )
        table = [row[:4] for row in table] if is_default else table
        title = f"Random forest screen ({self.method})"
        return Report(title, facts, table, [*notes, *self._notes], settings)


def checked_adjustment(adjust: Any) -> str:
    return choice("adjust", adjust, ADJUSTMENTS)
