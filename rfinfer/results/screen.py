"""The result of many tests, adjusted for multiplicity."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..options import choice
from ..saving import saved_as
from .report import Report, as_warnings, format_pvalue
from .reported import Reported

ADJUSTMENTS = (
    "holm", "bonferroni", "sidak", "holm-sidak", "simes-hochberg", "hommel", "fdr_bh", "fdr_by",
    "none",
)  # fmt: skip


@saved_as("screen row")
class Row(NamedTuple):
    """One test. Its numbers are NaN if the data could not answer it."""

    features: tuple[str, ...]
    statistic: float = np.nan
    df: float = np.nan
    effect_size: float = np.nan
    pvalue: float = np.nan
    doubts: tuple[str, ...] = ()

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
    ):
        super().__init__()
        self.method, self.adjust, self.seed = method, checked_adjustment(adjust), seed
        self._rows, self._facts, self._notes = list(rows), facts, list(notes)
        self._adjusted = np.array([row.pvalue for row in rows])
        tested = ~np.isnan(self._adjusted)
        if adjust != "none" and tested.any():
            from statsmodels.stats.multitest import multipletests

            with np.errstate(divide="ignore"):  # Sidak's rule takes log(1 - p)
                adjusted = multipletests(self._adjusted[tested], method=adjust)[1]
            self._adjusted[tested] = adjusted
        self.warnings = tuple(dict.fromkeys(doubt for row in rows for doubt in row.doubts))

    def tidy(self) -> pd.DataFrame:
        """One row per term, in the order tested."""
        names = ("term", "statistic", "df", "effect_size", "pvalue")
        columns = {name: [getattr(row, name) for row in self._rows] for name in names}
        return pd.DataFrame({**columns, "pvalue_adjusted": self._adjusted.copy()})

    def plot(self, ax: Any = None) -> Any:
        """Draw pairs as a matrix and other terms as a ranked chart, and return the axes."""
        from ..plots import plot_screen

        return plot_screen([row.features for row in self._rows], self._adjusted, self.adjust, ax)

    def _report(self) -> Report:
        table = [["Term", "statistic", "df", "effect size", "p-value", "adjusted"]]
        for row in self.tidy().sort_values("pvalue", kind="stable").itertuples():
            numbers = [f"{row.statistic:.4g}", f"{row.df:.1f}", f"{row.effect_size:.3g}"]
            pvalues = [format_pvalue(row.pvalue), format_pvalue(row.pvalue_adjusted)]
            table.append([row.term, *(text.replace("nan", "-") for text in numbers), *pvalues])
        facts = {**self._facts, "Adjustment": self.adjust, "Seed": str(self.seed)}
        notes = [*as_warnings(self.warnings), *self._notes]
        return Report(f"Random forest screen ({self.method})", facts, table, notes)


def checked_adjustment(adjust: Any) -> str:
    return choice("adjust", adjust, ADJUSTMENTS)
