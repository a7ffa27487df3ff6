"""The result of one test."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ..data import Dataset
from ..formula import Hypothesis
from ..grid import Design, Grid
from ..options import probability
from ..views.departure import DepartureView, departure_view
from .outcome import Outcome
from .report import Report, as_warnings, describe_data, format_pvalue
from .reported import Reported

_STATISTICS = {"calibrated": "chi-square scale", "wald": "chi-square", "projection": "mean p-value"}
_LINK_UNITS = {"binomial": "log odds", "poisson": "log mean"}
_MOST_LEVELS_SHOWN = 10


class TestResult(Reported):
    """The result of `forest_test` or `Forest.test`.

    Attributes
    ----------
    statistic, pvalue, df : float
        For the calibrated method, `df` is the effective degrees of freedom, and
        `statistic` is the chi-square value that has this p-value on them. For the
        projection method, they are the projections' dimension and mean p-value.
    effect_size : float
        The root mean square departure from the null, corrected for noise,
        in the response's units (or the link's). Smoothing shrinks it.
    nobs, seed : int
    method : str
    version : str
        The release that computed it. Default p-values move between releases.
    hypothesis : Hypothesis
        Prints the null in words.
    design : Design
        Has the matrices `Z`, `W` and `D`.
    warnings : tuple of str
        Reasons to doubt the result. They also appear in the summary.
    """

    __module__ = "rfinfer"
    __test__ = False  # not a pytest class
    ROWS_KEPT_FOR_PLOTS = 1_000

    def __init__(
        self,
        *,
        hypothesis: Hypothesis,
        method: str,
        seed: int,
        data: Dataset,
        shown_rows: np.ndarray,
        grid: Grid,
        design: Design,
        outcome: Outcome,
        settings: dict[str, str],
        doubts: list[str],
    ):
        super().__init__()
        self.hypothesis, self.method, self.seed, self.design = hypothesis, method, seed, design
        self.statistic, self.pvalue, self.df = outcome.statistic, outcome.pvalue, outcome.df
        self.effect_size = outcome.effect_size
        self.nobs = data.n_rows
        self.warnings = tuple(doubts)
        self._grid, self._outcome, self._settings = grid, outcome, settings
        self._features, self._shown_values = data.features, data.values[shown_rows]
        self._data_facts = describe_data(data)
        self._units = _LINK_UNITS.get(data.family, data.response.name)

    @property
    def grid(self) -> pd.DataFrame:
        """One row per grid point: its features, `weight`, `null_fit`, `departure` and `se`.

        A point of weight zero has no estimates. If a feature has one of those four
        names, the estimate's column gains a trailing underscore.
        """
        points, outcome = self._grid.points, self._outcome
        columns = [*(c for factor in self._grid.columns for c in factor), *self._grid.held]
        frame = {self._features[c].name: self._features[c].decode(points[:, c]) for c in columns}
        dropped = np.where(self.design.weights > 0, 0.0, np.nan)
        estimates = {
            "weight": self.design.weights,
            "null_fit": outcome.null_fit + dropped,
            "departure": outcome.departure + dropped,
            "se": outcome.standard_error + dropped,
        }
        for name, values in estimates.items():
            while name in frame:
                name += "_"
            frame[name] = pd.Series(values, copy=True)
        return pd.DataFrame(frame)

    def critical_value(self, alpha: float = 0.05) -> float:
        """The statistic's cut-off. The projection method rejects below it, the others above."""
        return self._outcome.law.critical_value(probability("alpha", alpha))

    def reject(self, alpha: float = 0.05) -> bool:
        """Whether the null is rejected at level `alpha`."""
        return self.pvalue <= probability("alpha", alpha)

    def tidy(self) -> pd.DataFrame:
        """The result as a one-row DataFrame."""
        names = ("method", "statistic", "df", "pvalue", "effect_size", "nobs", "seed")
        row = {name: getattr(self, name) for name in names}
        return pd.DataFrame([{"hypothesis": self.hypothesis.formula, **row}])

    def plot(self, ax: Any = None) -> Any:
        """Draw the departure from the null, and return the axes.

        With a conditioning factor there is one panel per level, and an array of axes
        is returned. Given one `ax`, the panels are averaged into it.
        """
        from ..plots import plot_departure

        return plot_departure(self._view(faceted=ax is None or np.size(ax) > 1), ax)

    def _view(self, faceted: bool) -> DepartureView:
        return departure_view(
            self.hypothesis,
            self._grid,
            self._features,
            self._shown_values,
            self._outcome.departure,
            self._outcome.standard_error,
            self.design.weights,
            self._units,
            faceted,
            self._modifiers,
        )

    @property
    def _modifiers(self) -> tuple[str, ...]:
        return self._outcome.found_in[1] if self._outcome.found_in else ()

    def _report(self) -> Report:
        outcome = self._outcome
        direction = "below" if self.method == "projection" else "above"
        facts = {
            "Null hypothesis": self.hypothesis.words,
            "Under the null": self.hypothesis.equation,
            "p-value": format_pvalue(self.pvalue),
            "Statistic": f"{self.statistic:.4g} ({_STATISTICS[self.method]})",
            "df": f"{self.df:.1f} (effective)" if self.method == "calibrated" else f"{self.df}",
            "Critical value": f"{self.critical_value():.4g} (at 0.05, reject {direction} it)",
            "Effect size": f"{self.effect_size:.3g} (RMS departure, in units of {self._units})",
            **self._data_facts,
            **self._describe_grid(),
            **self._settings,
            "Seed": str(self.seed),
        }
        table = [
            [scale.name, f"{scale.weight:g}", f"{scale.df:.1f}", format_pvalue(scale.pvalue)]
            for scale in outcome.scales
        ]
        notes = [
            *as_warnings(self.warnings),
            *outcome.notes,
            "The effect size is corrected for noise. Smoothing shrinks it, so it is likely low.",
        ]
        header = [["Leaves", "weight", "df", "p-value"]] if table else []
        return Report(f"Random forest test ({self.method})", facts, header + table, notes)

    def _describe_grid(self) -> dict[str, str]:
        grid, features = self._grid, self._features
        size = f"{len(grid.index):,} points"
        if len(grid.index) < math.prod(grid.shape):
            size += " where the data lie, out of"
        size += f" ({' x '.join(map(str, grid.shape))})"
        if dropped := len(grid.index) - len(self.design.kept):
            size += f", {dropped} with weight zero"
        described = []
        for columns, levels in zip(grid.columns, grid.levels, strict=True):
            names = ", ".join(features[column].name for column in columns)
            if len(columns) > 1 or len(levels) > _MOST_LEVELS_SHOWN:
                described.append(f"({names}) at {len(levels)} levels")
                continue
            feature = features[columns[0]]
            texts = feature.format(levels[:, 0])
            if not feature.labels and len(texts) > 4:
                texts = [texts[0], "...", texts[-1]]
            described.append(f"{names} = {', '.join(texts)}")
        facts = {"Grid": size, "Levels": "; ".join(described)}
        if grid.held:
            facts["Held at"] = ", ".join(
                f"{features[column].name} = {features[column].format(np.array([value]))[0]}"
                for column, value in grid.held.items()
            )
        return facts
