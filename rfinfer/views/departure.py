"""Lay out a test's departure from its null."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data import Feature
from ..formula import Hypothesis
from ..grid import Grid

_MOST_PANELS = 12
_MOST_LINES = 8
_MOST_FEATURES_NAMED = 3


@dataclass(frozen=True)
class AxisView:
    """One factor. A `continuous` one has positions in its own units; others are 0, 1, ..."""

    title: str
    positions: np.ndarray
    labels: list[str]
    continuous: bool


@dataclass(frozen=True)
class Panel:
    """Values by (level of x, level of y), and the rows that fall in this panel."""

    title: str
    departure: np.ndarray
    standard_error: np.ndarray
    rows_x: np.ndarray
    rows_y: np.ndarray


@dataclass(frozen=True)
class DepartureView:
    """A "surface" over x and y, or "lines" along x with one line per level of y."""

    kind: str
    title: str
    value_label: str
    x: AxisView
    y: AxisView
    panels: list[Panel]


def departure_view(
    hypothesis: Hypothesis,
    grid: Grid,
    features: Sequence[Feature],
    rows: np.ndarray,
    departure: np.ndarray,
    standard_error: np.ndarray,
    weights: np.ndarray,
    units: str,
    faceted: bool,
) -> DepartureView:
    axes = [_Factor(features, *pair, rows) for pair in zip(grid.columns, grid.levels, strict=True)]
    index = np.column_stack([axis.place[grid.index[:, f]] for f, axis in enumerate(axes)])
    shown = _factors_shown(hypothesis, index, departure, weights)
    shown.sort(key=lambda factor: (not axes[factor].view.continuous, -grid.shape[factor]))
    x, y = (axes[factor] for factor in (shown[0], shown[-1]))
    has_y = len(shown) > 1

    others = [factor for factor in range(len(axes)) if factor not in shown]
    facet = others[0] if len(others) == 1 else hypothesis.conditioning_factor
    if not faceted or facet in shown or (facet is not None and grid.shape[facet] > _MOST_PANELS):
        facet = None

    shape = (grid.shape[shown[0]], grid.shape[shown[-1]] if has_y else 1)
    cell = index[:, shown[0]] * shape[1] + (index[:, shown[-1]] if has_y else 0)

    def panel(title: str, points: np.ndarray | bool, members: np.ndarray | slice) -> Panel:
        share = weights * points
        total = np.bincount(cell, share, math.prod(shape))
        total[total == 0] = np.nan
        mean, error = (
            (np.bincount(cell, share * values, len(total)) / total).reshape(shape)
            for values in (departure, standard_error)
        )
        return Panel(title, mean, error, x.rows[members], y.rows[members])

    if facet is None:
        panels = [panel("", True, slice(None))]
    else:
        panels = [
            panel(title, index[:, facet] == level, axes[facet].nearest == level)
            for level, title in enumerate(axes[facet].titles)
            if weights[index[:, facet] == level].any()
        ]

    title = f"Departure from the null that {hypothesis.words}"
    if averaged := [axes[factor].view.title for factor in others if factor != facet]:
        title += f", averaged over {', '.join(averaged)}"
    as_lines = not has_y or (shape[1] <= _MOST_LINES and (y.is_categorical or shape[1] <= 2))
    y_view = y.view if has_y else AxisView("", np.zeros(1), [""], False)
    kind = "lines" if as_lines else "surface"
    return DepartureView(kind, title, f"departure ({units})", x.view, y_view, panels)


def _factors_shown(
    hypothesis: Hypothesis, index: np.ndarray, departure: np.ndarray, weights: np.ndarray
) -> list[int]:
    """The two tested factors whose joint margin holds most of the departure."""
    tested = hypothesis.tested_factors
    if len(tested) == 1:
        return list(range(index.shape[1]))

    def explained(pair: list[int]) -> float:
        cell = index[:, pair[0]] * (index[:, pair[1]].max() + 1) + index[:, pair[1]]
        total = np.bincount(cell, weights)
        sums = np.bincount(cell, weights * departure)
        return float(np.sum(sums[total > 0] ** 2 / total[total > 0]))

    return max(([f, g] for f in tested for g in tested if f < g), key=explained)


class _Factor:
    """A factor's levels in drawing order, and where the rows fall among them."""

    def __init__(
        self,
        all_features: Sequence[Feature],
        columns: Sequence[int],
        levels: np.ndarray,
        rows: np.ndarray,
    ):
        features = [all_features[column] for column in columns]
        values, lone = rows[:, columns], len(features) == 1
        self.is_categorical = all(feature.labels for feature in features)
        order = np.arange(len(levels))
        if lone and not self.is_categorical:
            order = levels[:, 0].argsort()
        levels, self.place = levels[order], order.argsort()

        distance = np.zeros((len(values), len(levels)))
        for feature, value, level in zip(features, values.T, levels.T, strict=True):
            gap = value[:, None] - level
            distance += 10.0 * (gap != 0) if feature.labels else (gap / (value.std() or 1)) ** 2
        self.nearest = distance.argmin(axis=1)
        if self.is_categorical:
            self.nearest[distance.min(axis=1) > 0] = -1

        named = features[:_MOST_FEATURES_NAMED]
        more = ", ..." if len(features) > len(named) else ""
        texts = list(
            zip(*(f.format(v) for f, v in zip(named, levels.T, strict=False)), strict=True)
        )
        self.titles = [
            ", ".join(f"{f.name} = {t}" for f, t in zip(named, text, strict=True)) + more
            for text in texts
        ]
        continuous = lone and features[0].kind == "number"
        self.rows = values[:, 0] if continuous else np.where(self.nearest < 0, np.nan, self.nearest)
        self.view = AxisView(
            title=", ".join(feature.name for feature in named) + more,
            positions=levels[:, 0] if continuous else np.arange(len(levels), dtype=float),
            labels=[", ".join(text) + more for text in texts],
            continuous=continuous,
        )
