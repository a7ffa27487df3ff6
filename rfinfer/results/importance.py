"""What a response loses without each feature, or group of features."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..data import Dataset, describe_data
from ..errors import spelt
from ..families import FAMILIES
from ..views.importance import ImportanceView, Row, importance_view, measure_of
from ..views.words import in_words, percent
from .inline import chosen_row, interval_phrase
from .report import Report, as_warnings
from .reported import Reported

_MOST_ROWS = 80


class Importance(Reported):
    """The result of `Forest.importance`.

    Attributes
    ----------
    level : float
    nobs, seed : int
    version : str
    warnings : tuple of str
        Reasons to doubt the intervals. They also appear in the summary.
    """

    __module__ = "rfinfer"

    def __init__(
        self,
        rows: Sequence[Row],
        *,
        groups: Sequence[Row],
        together: Row,
        data: Dataset,
        level: float,
        seed: int,
        assume: str | None,
        settings: dict[str, str],
        doubts: Sequence[str],
    ):
        super().__init__()
        self.level, self.nobs, self.seed = level, data.n_observations, seed
        self.warnings = tuple(doubts)
        self._rows, self._groups, self._together = list(rows), list(groups), together
        self._response, self._family, self._assume = data.response.name, data.family, assume
        self._settings = describe_data(data) | settings

    def tidy(self) -> pd.DataFrame:
        """A row for each term, in the order asked: `term`, `estimate`, `lower` and `upper`."""
        return _frame(self._rows)

    @property
    def groups(self) -> pd.DataFrame:
        """The same columns, for groups of entangled features. It is empty if there are none."""
        return _frame(self._groups)

    def inline(self, *term: str, digits: int | None = None) -> str:
        """A term's or a group's share for running text, as in "0.084 (95% CI 0.061 to 0.113)"."""
        rows = {" + ".join(names): numbers for names, *numbers in [*self._groups, *self._rows]}
        numbers = list(rows.values())[chosen_row(list(zip(rows)), term)]
        return interval_phrase(numbers, self.level, digits, fewest_digits=2)

    def plot(self, ax: Any = None) -> Any:
        """Draw the shares and their intervals, largest first, and return the axes."""
        from ..plots import plot_importance

        return plot_importance(self._view(), ax)

    def _view(self) -> ImportanceView:
        return importance_view(self._rows, self._groups, self._response, self._family, self.level)

    def _report(self) -> Report:
        measure = measure_of(self._family)
        facts = {
            "Importance": (
                f"the share of the {measure} of {self._response} that can no longer be explained "
                "when a term is left out, and the other features stand in for it"
            ),
            "All features together": f"explain {_in_brief(self._together)}",
        }
        if self._assume is not None:
            facts["Assumption"] = "the features act smoothly"
        ranked = sorted(self._rows, key=lambda row: -row[1])
        table = [["Term", "share", f"{percent(self.level)} lower", "upper"]]
        table += [[" + ".join(names), *map(_share, rest)] for names, *rest in ranked[:_MOST_ROWS]]
        notes = [*as_warnings(self.warnings), *map(self._about_a_group, self._groups)]
        if len(ranked) > _MOST_ROWS:
            notes.append(f"The table shows the first {_MOST_ROWS} of {len(ranked):,}. See tidy().")
        screen = spelt(python="significance()", r="forest_significance()")
        notes.append(
            "Shares need not add up: what features have in common counts for none of them, and "
            "an interaction counts for each. They describe prediction, not cause. To test "
            f"whether a feature matters, use {screen}."
        )
        settings = {"Measure": FAMILIES[self._family].words.importance, **self._settings}
        return Report("Feature importance", facts, table, notes, settings)

    def _about_a_group(self, group: Row) -> str:
        is_asked = any(set(row[0]) == set(group[0]) for row in self._rows)
        apart = spelt(python="this result's .groups", r="this result's $groups")
        where = "the table" if is_asked else apart
        return (
            f"Entangled: {in_words(group[0], 8)} largely predict one another, so each can seem "
            f"unimportant alone. Without them all, the loss is {_in_brief(group)}. Report that "
            f"group, which is in {where}."
        )


def _frame(rows: Sequence[Row]) -> pd.DataFrame:
    columns = {"term": str, "estimate": float, "lower": float, "upper": float}
    named = [(" + ".join(names), *numbers) for names, *numbers in rows]
    return pd.DataFrame(named, columns=list(columns)).astype(columns)


def _share(share: float) -> str:
    return "0" if share == 0 else f"{share:.3f}" if share >= 0.001 else f"{share:.1g}"


def _in_brief(row: Row) -> str:
    return "{} ({} to {})".format(*map(_share, row[1:]))
