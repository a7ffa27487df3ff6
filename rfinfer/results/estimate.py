"""An adjusted curve or a set of contrasts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data import Dataset, describe_data
from ..errors import LimitError
from ..views.estimate import EstimateView, estimate_view
from ..views.forest_plot import forest_view
from ..views.quantity import Quantity
from . import estimate_words as words
from .estimate_part import Part
from .estimate_table import every_contrast, one_feature
from .inline import estimate_phrase
from .report import Report, as_warnings
from .reported import Reported

# What release 0.2 saved in the place of parts, in the order of the fields that it fills.
_OLD_QUANTITY = (
    "_features", "_reference", "_response", "_modelled_class", "_family", "_has_offset",
    "_adjusted_for",
)  # fmt: skip
_OLD_PART = ("_points", "_estimates", "_discrete", "_shown_values")


class Estimate(Reported):
    """The result of `Forest.effect` or `Forest.contrast`.

    Attributes
    ----------
    kind : {"effect", "contrast"}
    level : float
        The intervals' confidence level.
    nobs, seed : int
    version : str
    warnings : tuple of str
        Reasons to doubt the estimates. They also appear in the summary.
    """

    __module__ = "rfinfer"

    def __init__(
        self,
        *,
        parts: Sequence[Part],
        is_table: bool,
        data: Dataset,
        level: float,
        assume: str | None,
        seed: int,
        settings: dict[str, str],
        doubts: Sequence[str],
        notes: Sequence[str],
        correlation: np.ndarray | None = None,
    ):
        """There is one part, unless this `is_table` of every feature's contrasts.

        The `correlation` is between the estimates that are not empty.
        """
        super().__init__()
        self.kind, self.level, self.seed = parts[0].quantity.kind, level, seed
        self.nobs, self.warnings = data.n_observations, tuple(doubts)
        self._parts, self._is_table, self._assume = tuple(parts), is_table, assume
        self._data_facts, self._settings, self._notes = describe_data(data), settings, list(notes)
        self._correlation = correlation

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        vars(self).setdefault("_correlation", None)
        if "_parts" not in (saved := vars(self)):
            quantity = Quantity(self.kind, *map(saved.pop, _OLD_QUANTITY))
            self._parts = (Part(quantity, *map(saved.pop, _OLD_PART)),)
            self._is_table, self._assume = False, None

    def tidy(self) -> pd.DataFrame:
        """One row per estimate. One that the data cannot support is NaN.

        A feature that has the name of one of the other columns gains an underscore.
        """
        return pd.concat([part.tidy(self._is_table) for part in self._parts], ignore_index=True)

    @property
    def df(self) -> np.ndarray:
        """The degrees of freedom of each row of `tidy()`. NaN if an earlier release saved it."""
        known = [part.df for part in self._parts if part.df is not None]
        return np.hstack(known) if known else np.full(len(self._estimates["se"]), np.nan)

    def vcov(self) -> pd.DataFrame:
        """The covariance of `tidy()`'s estimates, in its order. Empty estimates have NaN."""
        errors = self._estimates["se"]
        is_known = ~np.isnan(errors)
        if self._correlation is None and is_known.sum() > 1:
            raise LimitError(
                "This result holds no covariance, since it has too many estimates, or an earlier "
                "release made it. Estimate again, for one feature and at most 1,000 values."
            )
        correlation = np.full((len(errors), len(errors)), np.nan)
        known = np.ix_(is_known, is_known)
        correlation[known] = 1 if self._correlation is None else self._correlation
        names = [name for part in self._parts for name in part.row_names()]
        return pd.DataFrame(correlation * np.outer(errors, errors), names, names)

    def inline(self, *labels: Any, digits: int | None = None) -> str:
        """One row for running text, as in "HR 0.59 (95% CI 0.43 to 0.83; p = 0.002)".

        The `labels` choose the row: its feature, its level, its values of `by`, and its class or
        time, in that order. Give as many as that takes.
        """
        return estimate_phrase(self._parts, labels, self.level, digits)

    def plot(self, ax: Any = None) -> Any:
        """Draw curves with bands and a rug, points with intervals, or a forest plot.

        Returns the axes, or an array of them if there are several panels.
        """
        from ..plots import plot_estimate

        return plot_estimate(self._view(), ax)

    @property
    def _family(self) -> str:
        return self._parts[0].quantity.family

    @property
    def _estimates(self) -> dict[str, np.ndarray]:
        names = self._parts[0].estimates
        return {name: np.hstack([part.estimates[name] for part in self._parts]) for name in names}

    def _view(self) -> EstimateView:
        drawn = [(part.quantity, part.points, part.estimates, part.rows) for part in self._parts]
        if self._is_table:
            return forest_view(drawn, self.level)
        return estimate_view(*drawn[0], self.level)

    def _report(self) -> Report:
        parts, first, level = self._parts, self._parts[0], self.level
        if self._is_table:
            title, table = "Adjusted contrasts", every_contrast(parts, level)
            facts = words.lead_of_a_table(parts)
        else:
            title = f"Adjusted {self.kind} of {first.quantity.features[0].name}"
            facts, table = words.lead(first, level), one_feature(first, level)
        notes = [*as_warnings(self.warnings), *self._notes]
        if (count := sum(len(part.points) for part in parts)) >= len(table):
            notes.append(
                f"The table shows {len(table) - 1} of {count:,} estimates"
                f"{', and may miss a peak' * (not self._is_table)}. tidy() has them all."
            )
        if self._assume is not None:
            facts["Assumed"] = "that the other features act smoothly"
        notes += words.overlap(parts, self._assume) + words.reading(parts, self._is_table, level)
        settings = {**self._data_facts, **self._settings, "Seed": str(self.seed)}
        return Report(title, facts, table, notes, settings)
