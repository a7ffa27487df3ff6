"""The result of one test."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..data import Dataset, Feature, describe_data
from ..errors import spelt
from ..formula import Hypothesis
from ..grid import Design, Grid
from ..options import probability
from ..views.departure import DepartureView, departure_view
from ..views.words import in_words, null_in_brief
from .advice import call_to_plot, what_the_model_is
from .inline import pvalue_phrase
from .outcome import Outcome
from .report import (
    SCOPE,
    Report,
    as_warnings,
    format_pvalue,
    format_share,
    format_size,
)
from .reported import Reported
from .verdicts import ASSUMPTION, about_the_scale, verdict, words_for_a_test

_STATISTICS = {"calibrated": "chi-square scale", "wald": "chi-square", "projection": "mean p-value"}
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
    verdict : {"rejected", "not rejected", "inseparable"}
        At 0.05. A result is inseparable if it is not rejected, and the adjustment has absorbed
        so much of what is tested that an effect of ordinary size would be missed.
    redundancy : float
        The share of the tested shape that the null can imitate. NaN for the paper's methods.
    entangled : tuple of str
        The features that do most of that imitating, most first. Empty if there is little.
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
        assume: str | None,
        seed: int,
        data: Dataset,
        features: tuple[Feature, ...],
        shown_values: np.ndarray,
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
        self.nobs = data.n_observations
        self.warnings = tuple(doubts)
        self._grid, self._outcome, self._settings = grid, outcome, settings
        if assume is not None:
            self._settings = {"Assumption": ASSUMPTION, **settings}
        self._features, self._shown_values = features, shown_values
        self._data_facts = describe_data(data)
        self._units = data.family_type.words.units or data.response.name

    @property
    def verdict(self) -> str:
        return verdict(self.pvalue, self._outcome.is_absorbed)

    @property
    def redundancy(self) -> float:
        return self._outcome.redundancy

    @property
    def entangled(self) -> tuple[str, ...]:
        return self._outcome.entangled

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
        row = {name: getattr(self, name) for name in (*names, "verdict", "redundancy")}
        return pd.DataFrame([{"hypothesis": self.hypothesis.formula, **row}])

    def inline(self, *, digits: int | None = None) -> str:
        """The p-value for running text, as in "p = 0.003"."""
        return pvalue_phrase(self.pvalue, digits)

    def plot(self, ax: Any = None) -> Any:
        """Draw the departure from the null, and return the axes.

        It is what is left after the null's fit. `Forest.effect` shows the response itself.
        An interaction given one feature has a panel per level, and an array of axes is
        returned. Given one `ax`, the panels are averaged into it.
        """
        from ..plots import plot_departure

        return plot_departure(self._view(faceted=ax is None or np.size(ax) > 1), ax)

    def _view(self, faceted: bool) -> DepartureView:
        gridded = self.hypothesis.pooled([feature.name for feature in self._features].index)
        view = departure_view(
            gridded,
            self._grid,
            self._features,
            self._shown_values,
            self._outcome.departure,
            self._outcome.standard_error,
            self.design.weights,
            self._described_units,
            faceted,
            self._modifiers,
            self.pvalue,
        )
        return replace(
            view, title=view.title.replace(null_in_brief(gridded), null_in_brief(self.hypothesis))
        )

    @property
    def _described_units(self) -> str:
        return " of ".join(filter(None, [self._units, " against ".join(self._outcome.classes)]))

    @property
    def _link(self) -> str:
        """The null's scale, if it is not the response's own."""
        return "" if self._units == self.hypothesis.response.name else self._units

    @property
    def _modifiers(self) -> list[str]:
        """The features with which the search found the departure to vary."""
        lead, modifiers = self._outcome.found_in or ((), ())
        return [name for name in modifiers if name not in lead]

    def _call_to_see_it(self) -> str:
        lead = self._outcome.found_in[0] if self._outcome.found_in else ()
        drawn = self._view(faceted=False).features
        if self.hypothesis.is_proportional:
            return spelt(python="result.plot()", r="plot(result)")
        feature, *others = lead if len(lead) >= len(drawn) else drawn
        by = next(iter([*others, *self._modifiers]), None)
        column = [one.name for one in self._features].index(feature)
        has_levels = self._features[column].labels or len(set(self._shown_values[:, column])) == 2
        return call_to_plot("contrast" if has_levels and len(drawn) == 1 else "effect", feature, by)

    def _report(self) -> Report:
        hypothesis, is_default = self.hypothesis, self.method == "calibrated"
        is_doubted = bool(self.warnings) or not is_default
        settings = {**self._data_facts, **self._describe_grid(), **self._settings}
        facts = {"Null hypothesis": null_in_brief(hypothesis)}
        # These narrow the null, so they belong beside it.
        facts |= {name: settings.pop(name) for name in (*SCOPE, "Assumption") if name in settings}
        facts["p-value"] = format_pvalue(self.pvalue)
        facts["Verdict"] = self.verdict
        facts |= words_for_a_test(hypothesis, self._outcome, self._link, is_doubted)
        if self.reject():
            facts |= self._describe_departure()
        if not np.isnan(self.redundancy):
            settings["Redundancy"] = (
                f"{format_share(self.redundancy)} of what is tested can be imitated"
            )
        (settings if is_default else facts).update(self._describe_statistic())
        return Report(
            f"Random forest test ({self.method})",
            facts,
            notes=[*as_warnings(self.warnings), *self._outcome.notes],
            settings={**self._describe_null(), **settings, "Seed": str(self.seed)},
        )

    def _describe_departure(self) -> dict[str, str]:
        facts, outcome = {}, self._outcome
        if outcome.classes:
            facts["Classes that differ"] = (
                f"Mainly {in_words(outcome.classes)}. This is a description, not a further test."
            )
        if self._modifiers:
            facts["Pattern"] = (
                f"The effect of {in_words(outcome.found_in[0])} mainly varies with "
                f"{in_words(self._modifiers)}. This is a description, not a further test."
            )
        if outcome.mainly_multiplies:
            facts["Pattern"] = about_the_scale(outcome.reinforcement, self._link)
        if self.effect_size > 0:
            facts["Effect size"] = (
                f"{format_size(self.effect_size)}, in units of {self._described_units}: the "
                "typical (root mean square) departure that the null cannot imitate, shrunk by "
                "smoothing"
            )
        source = "" if self.hypothesis.is_proportional else f", {what_the_model_is()}"
        return facts | {"To see it": self._call_to_see_it() + source}

    def _describe_null(self) -> dict[str, str]:
        hypothesis, given = self.hypothesis, self.hypothesis.conditioning_factor
        if given is None or null_in_brief(hypothesis) == hypothesis.words:
            return {"Under the null": hypothesis.equation}
        return {"Other features": ", ".join(hypothesis.factors[given])}

    def _describe_statistic(self) -> dict[str, str]:
        statistic = f"{self.statistic:.4g} ({_STATISTICS[self.method]})"
        if self.method != "calibrated":
            direction = "below" if self.method == "projection" else "above"
            cut_off = f"{self.critical_value():.4g} (at 0.05, reject {direction} it)"
            return {"Statistic": statistic, "df": str(self.df), "Critical value": cut_off}
        return {"Statistic": f"{statistic}, on {self.df:.1f} effective df"}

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
