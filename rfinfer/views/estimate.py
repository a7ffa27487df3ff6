"""Lay out an adjusted curve or a set of contrasts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..data import Feature
from .axes import MOST_LINES, MOST_VALUES_AS_POINTS, AxisView, continuous_axis, labelled_axis
from .quantity import Quantity
from .words import percent

_LINES_FOR_A_NUMBER = 4  # when it has too many values for a line each
_DRAWN = ("estimate", "lower", "upper", "band_lower", "band_upper")


@dataclass(frozen=True)
class Series:
    """One curve or set of points, with a value at each position of x. NaN is a break.

    The simultaneous band is all NaN where it is not drawn. `rug` has its rows' positions.
    """

    label: str
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    band_lower: np.ndarray
    band_upper: np.ndarray
    rug: np.ndarray


@dataclass(frozen=True)
class EstimateView:
    """Either "curves" with bands and a rug, or "points" with intervals.

    There is a legend if it has a title, and a line at zero if `marks_zero`.
    """

    kind: str
    title: str
    value_label: str
    caption: str
    x: AxisView
    legend_title: str
    series: list[Series]
    marks_zero: bool


@dataclass(frozen=True)
class _Side:
    """The feature or `by`: its codes in drawing order, and where each estimate and row lies."""

    feature: Feature
    codes: np.ndarray
    title: str
    labels: list[str]
    place: np.ndarray
    rows: np.ndarray

    @property
    def is_curve(self) -> bool:
        return not self.feature.labels and len(self.codes) > MOST_VALUES_AS_POINTS

    @property
    def place_of_row(self) -> np.ndarray:
        """The nearest value, or -1 for a row whose category is not among them."""
        gaps = np.abs(self.rows[:, None] - self.codes)
        is_other = (gaps.min(axis=1) > 0) & bool(self.feature.labels)
        return np.where(is_other, -1, gaps.argmin(axis=1))


def estimate_view(
    quantity: Quantity,
    points: np.ndarray,
    estimates: Mapping[str, np.ndarray],
    rows: np.ndarray,
    level: float,
) -> EstimateView:
    """`points` is (estimate, feature) and `rows` is (row, feature), both coded."""
    along, *rest = _arranged([_side(quantity, c, points, rows) for c in range(points.shape[1])])
    across = rest[0] if rest and len(rest[0].codes) > 1 else None
    x, rug = labelled_axis(along.title, along.labels), np.empty(0)
    if along.is_curve:
        x, rug = continuous_axis(along.feature, along.codes, along.rows)

    def series(label: str, included: np.ndarray | slice, members: np.ndarray | slice) -> Series:
        values = np.full((len(_DRAWN), len(along.codes)), np.nan)
        for row, name in zip(values, _DRAWN if along.is_curve else _DRAWN[:3], strict=False):
            if name in estimates:
                row[along.place[included]] = estimates[name][included]
        estimate, lower, upper, band_lower, band_upper = values
        own_rug = rug[members] if along.is_curve else rug
        return Series(label, estimate, lower, upper, band_lower, band_upper, own_rug)

    caption = [quantity.adjustment, _intervals(along.is_curve, "band_lower" in estimates, level)]
    if across is None:
        drawn = [series("", slice(None), slice(None))]
        if rest and rest[0].feature is not quantity.features[0]:
            caption.append(f"At {rest[0].feature.name} = {rest[0].labels[0]}.")
    else:
        known = np.unique(across.place[~np.isnan(estimates["estimate"])])
        of_row = across.place_of_row
        drawn = [
            series(across.labels[place], across.place == place, of_row == place)
            for place in _lines_drawn(across, known)
        ]
        if len(drawn) < len(across.codes):
            caption.append(
                f"Only {len(drawn)} of the {len(across.codes)} values of "
                f"{across.feature.name} are drawn. The table has them all."
            )
    if any(np.isnan(one.estimate).any() for one in drawn):
        caption.append("Nothing is drawn where the data give no estimate.")
    if quantity.has_offset and quantity.kind == "effect":
        caption.append("The offset is set to zero.")
    return EstimateView(
        kind="curves" if along.is_curve else "points",
        title=quantity.title(points[:, 0]),
        value_label=quantity.label,
        caption=" ".join(caption),
        x=x,
        legend_title="" if across is None else across.title,
        series=drawn,
        marks_zero=quantity.kind == "contrast",
    )


def _side(quantity: Quantity, column: int, points: np.ndarray, rows: np.ndarray) -> _Side:
    feature = quantity.features[column]
    place, codes = pd.factorize(points[:, column], not feature.labels, use_na_sentinel=False)
    title, labels = feature.name, [""]
    if column or not quantity.is_slope:
        labels = feature.format(codes)
    if column == 0 and quantity.reference is not None:
        title += f" (against {quantity.baseline})"
    return _Side(feature, codes, title, labels, place, rows[:, column])


def _arranged(sides: list[_Side]) -> list[_Side]:
    """The feature goes along x, unless `by` makes the better curve or the shorter legend."""
    own, by = sides[0], sides[-1]
    if own.is_curve or (len(own.codes) > 1 and not by.is_curve and len(by.codes) <= MOST_LINES):
        return sides
    return sides[::-1] if by.is_curve or len(by.codes) > len(own.codes) else sides


def _lines_drawn(side: _Side, known: np.ndarray) -> np.ndarray:
    """Every value that has estimates, or the commonest categories, or a spread of numbers."""
    if len(known) <= MOST_LINES:
        return known
    if side.feature.n_categories:
        counts = np.sum(side.rows[:, None] == side.codes[known], axis=0)
        return np.sort(known[np.argsort(-counts, kind="stable")[:MOST_LINES]])
    return known[
        ((np.arange(_LINES_FOR_A_NUMBER) + 0.5) * len(known) / _LINES_FOR_A_NUMBER).astype(int)
    ]


def _intervals(is_curve: bool, has_band: bool, level: float) -> str:
    if not is_curve:
        return f"Bars are {percent(level)} intervals, each on its own."
    if not has_band:
        return f"The band is a {percent(level)} interval at each value on its own. Ticks are rows."
    return (
        f"Dark band: {percent(level)} interval at each value. Light band: {percent(level)} for "
        "all values at once. Ticks are rows."
    )
