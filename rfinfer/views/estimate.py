"""Lay out an adjusted curve or a set of contrasts."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ..data import Feature
from .axes import MOST_LINES, MOST_VALUES_AS_POINTS, AxisView, continuous_axis, labelled_axis
from .quantity import Quantity
from .words import percent

_LINES_FOR_A_NUMBER = 3  # when it has too many values for a line each
_MOST_BANDS = 3  # that can be told apart in one panel
_MOST_PANELS = 12
_DRAWN = ("estimate", "lower", "upper", "band_lower", "band_upper")


@dataclass(frozen=True)
class Series:
    """One curve or set of points, with a value at each position of x. NaN is a break.

    The simultaneous band is all NaN where it is not drawn. `rug` has its rows' positions.
    `panel` is the title of the panel that it lies in, or "" if there is only one.
    """

    label: str
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    band_lower: np.ndarray
    band_upper: np.ndarray
    rug: np.ndarray
    panel: str = ""


@dataclass(frozen=True)
class EstimateView:
    """Either "curves" with bands and a rug, "points" with intervals, or a "forest" of such points.

    There is a legend if it has a title, and a line at zero if `marks_zero`. If it `is_ratio`, the
    values go on a log axis with a line at one. A forest lies on its side, with x running down it,
    and has `texts` to print beside its rows.
    """

    kind: str
    title: str
    value_label: str
    caption: str
    x: AxisView
    legend_title: str
    series: list[Series]
    marks_zero: bool
    is_ratio: bool = False
    texts: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Side:
    """One of the quantity's axes: its codes in drawing order, and where each estimate lies.

    `rows` are the data's codes, which a class or a time has none of.
    """

    feature: Feature
    codes: np.ndarray
    title: str
    labels: list[str]
    place: np.ndarray
    rows: np.ndarray | None

    @property
    def is_curve(self) -> bool:
        return not self.feature.labels and len(self.codes) > MOST_VALUES_AS_POINTS

    def holds(self, place: int, drawn: np.ndarray) -> np.ndarray | bool:
        """Which rows have this category, or are nearer to this number than to others `drawn`."""
        if self.rows is None:
            return place == drawn[0]
        if self.feature.labels:
            return self.rows == self.codes[place]
        return drawn[np.abs(self.rows[:, None] - self.codes[drawn]).argmin(axis=1)] == place


def estimate_view(
    quantity: Quantity,
    points: np.ndarray,
    estimates: Mapping[str, np.ndarray],
    rows: np.ndarray,
    level: float,
) -> EstimateView:
    """`points` is (estimate, axis) and `rows` is (row, feature), both coded."""
    sides = [_side(quantity, column, points, rows) for column in range(points.shape[1])]
    along, is_known = _along(sides), ~np.isnan(estimates["estimate"])
    lone = [s for s in sides[1:] if s is not along and len(s.codes) == 1]
    rest = [s for s in sides if s is not along and len(s.codes) > 1]
    rest.sort(key=lambda side: (side.rows is not None, len(_drawn(side, is_known, MOST_LINES))))
    across = rest[0] if rest and _shares_a_panel(rest[0], along, len(rest)) else None
    most = [MOST_LINES if s is across else _MOST_PANELS // (1 + 2 * (len(rest) > 2)) for s in rest]
    drawn = [_drawn(side, is_known, count) for side, count in zip(rest, most, strict=True)]

    x, rug = labelled_axis(along.title, along.labels), np.empty(0)
    if along.is_curve:
        x, rug = continuous_axis(
            along.feature, along.codes, rug if along.rows is None else along.rows
        )
    has_band = along.is_curve and across is None and "band_lower" in estimates

    def series(places: tuple[int, ...]) -> Series:
        included, members = np.ones(len(points), dtype=bool), np.ones(len(rug), dtype=bool)
        label, titles = "", []
        for side, place, own in zip(rest, places, drawn, strict=True):
            included &= side.place == place
            members &= side.holds(place, own) if len(rug) else True
            if side is across:
                label = side.labels[place]
            else:
                titles.append(f"{side.feature.name} = {side.labels[place]}")
        values = np.full((len(_DRAWN), len(along.codes)), np.nan)
        for row, name in zip(values, _DRAWN if has_band else _DRAWN[:3], strict=False):
            row[along.place[included]] = estimates[name][included]
        estimate, lower, upper, band_lower, band_upper = values
        panel = ", ".join(titles)
        return Series(label, estimate, lower, upper, band_lower, band_upper, rug[members], panel)

    found = [series(places[::-1]) for places in product(*drawn[::-1])]
    caption = [quantity.adjustment, _intervals(along.is_curve, has_band, level)]
    caption += ["Ticks are rows."] * bool(len(rug))
    caption += [f"At {side.feature.name} = {side.labels[0]}." for side in lone]
    caption += [
        f"Only {len(own)} of the {len(side.codes)} values of {side.feature.name} are drawn. "
        "The table has them all."
        for side, own in zip(rest, drawn, strict=True)
        if len(own) < len(side.codes)
    ]
    if any(np.isnan(one.estimate).any() for one in found):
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
        series=found,
        marks_zero=quantity.kind == "contrast" and not quantity.is_ratio,
        is_ratio=quantity.is_ratio,
    )


def _side(quantity: Quantity, column: int, points: np.ndarray, rows: np.ndarray) -> _Side:
    feature = quantity.axes[column]
    place, codes = pd.factorize(points[:, column], not feature.labels, use_na_sentinel=False)
    title, labels = feature.name, [""]
    if column or not quantity.is_slope:
        labels = feature.format(codes)
    if column == 0 and quantity.reference is not None:
        title += f" (against {quantity.baseline})"
    own = rows[:, column] if column < rows.shape[1] else None
    return _Side(feature, codes, title, labels, place, own)


def _along(sides: list[_Side]) -> _Side:
    """Time goes along x, or else the feature, unless another is a curve or shortens the legend."""
    curves = [side for side in sides if side.is_curve]
    if curves:
        return curves[-1] if curves[-1].rows is None else curves[0]
    longest = max(sides, key=lambda side: len(side.codes))
    return sides[0] if len(sides[0].codes) > 1 and len(longest.codes) <= MOST_LINES else longest


def _shares_a_panel(side: _Side, along: _Side, n_sides: int) -> bool:
    """Whether a side's values are told apart by colour. Many bands would hide each other."""
    is_thinned = not side.feature.labels and len(side.codes) > _MOST_PANELS
    is_few = len(side.codes) <= _MOST_BANDS or is_thinned
    is_survival = along.rows is None and len(side.codes) <= MOST_VALUES_AS_POINTS
    return is_few or is_survival or not along.is_curve or n_sides > 2


def _drawn(side: _Side, is_known: np.ndarray, most: int) -> np.ndarray:
    """Every value that has estimates, or the commonest categories, or a spread of numbers."""
    known = np.unique(side.place[is_known] if is_known.any() else side.place)
    if len(known) <= most and (side.feature.labels or len(side.codes) <= _MOST_PANELS):
        return known
    if side.rows is None:
        return known[np.linspace(0, len(known) - 1, most).round().astype(int)]
    if side.feature.labels:
        counts = np.sum(side.rows[:, None] == side.codes[known], axis=0)
        return np.sort(known[np.argsort(-counts, kind="stable")[:most]])
    typical = np.quantile(side.rows, np.linspace(0.1, 0.9, _LINES_FOR_A_NUMBER))
    return np.unique(known[np.abs(typical[:, None] - side.codes[known]).argmin(axis=1)])


def _intervals(is_curve: bool, has_band: bool, level: float) -> str:
    if not is_curve:
        return f"Bars are {percent(level)} intervals, each on its own."
    if not has_band:
        return f"The band is a {percent(level)} interval at each value on its own."
    return (
        f"Dark band: {percent(level)} interval at each value. Light band: {percent(level)} for "
        "all values at once."
    )
