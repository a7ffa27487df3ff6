"""Lay out a test's departure from its null."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data import Feature
from ..formula import Hypothesis
from ..grid import Grid
from .axes import MOST_LINES, NO_AXIS, AxisView
from .margins import Margin
from .words import in_words, null_in_brief

_MOST_PANELS = 12
_RANGES = 8  # for a feature that stands for its group


@dataclass(frozen=True)
class Panel:
    """Values by (level of x, level of y), and the rows that fall in this panel.

    `standard_error` is of a shrunken, smoothed fit. It gives no interval for the true
    departure, and is not drawn.
    """

    title: str
    departure: np.ndarray
    standard_error: np.ndarray
    rows_x: np.ndarray
    rows_y: np.ndarray


@dataclass(frozen=True)
class DepartureView:
    """A "surface" over x and y, or "lines" along x with one line per level of y.

    Where x is not continuous, "lines" are bars from zero: joined points would read as
    the response itself. The two sides of zero are marked with `above_label` and `below_label`.
    """

    kind: str
    title: str
    value_label: str
    x: AxisView
    y: AxisView
    panels: list[Panel]
    caption: str
    features: tuple[str, ...]  # those along x and y
    above_label: str = "more than the null predicts"
    below_label: str = "less than the null predicts"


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
    modifiers: Sequence[str] = (),
) -> DepartureView:
    """`modifiers` are the features with which the departure was found to vary."""
    points = grid.points

    def margins(factor: int) -> list[Margin]:
        columns = grid.columns[factor]
        most = _RANGES if len(columns) > 1 else None
        return [Margin(features[c], points[:, c], rows[:, c], most) for c in columns]

    tested = {factor: margins(factor) for factor in hypothesis.tested_factors}
    choices = [
        dict(zip(factors, chosen, strict=True))
        for factors in itertools.combinations(tested, min(2, len(tested)))
        for chosen in itertools.product(*map(tested.__getitem__, factors))
    ]
    chosen = max(choices, key=lambda choice: _explained([*choice.values()], departure, weights))
    shown = sorted(chosen.values(), key=lambda margin: (not margin.is_continuous, -margin.size))

    others = [factor for factor in range(len(grid.columns)) if factor not in chosen]
    across = others[0] if len(others) == 1 else hypothesis.conditioning_factor
    facet = None
    # A group's few levels differ in all its features at once, so no title would be true of one.
    if faceted and len(shown) > 1 and across is not None and len(grid.columns[across]) == 1:
        facet = margins(across)[0] if grid.shape[across] <= _MOST_PANELS else None

    x, rows_x = shown[0].axis()
    y, rows_y = shown[1].axis() if len(shown) > 1 else (NO_AXIS, np.zeros(len(rows)))
    shape, cell = (len(x.positions), len(y.positions)), _cells(shown)
    as_lines = shape[1] <= (2 if y.continuous else MOST_LINES)
    if as_lines and y.continuous:  # each row joins the rug of its nearest line
        rows_y = y.positions[shown[1].level_of_row]

    def panel(title: str, included: np.ndarray | bool, members: np.ndarray | slice) -> Panel:
        share = weights * included
        total = np.bincount(cell, share, math.prod(shape))
        total[total == 0] = np.nan
        mean, error = (
            (np.bincount(cell, share * values, len(total)) / total).reshape(shape)
            for values in (departure, standard_error)
        )
        return Panel(title, mean, error, rows_x[members], rows_y[members])

    panels = [panel("", True, slice(None))]
    if facet is not None:
        of_point, of_row = facet.level_of_point, facet.level_of_row
        panels = [
            panel(f"{facet.feature.name} = {label}", of_point == level, of_row == level)
            for level, label in enumerate(facet.labels)
            if weights[of_point == level].any()
        ]

    drawn = [margin.feature.name for margin in (*shown, facet) if margin is not None]
    caption = _reading(as_lines, x, shape[1] > 1) + _left_out(hypothesis, drawn, modifiers)
    title = f"Departure from the null that {null_in_brief(hypothesis)}"
    kind, label = "lines" if as_lines else "surface", f"Left after the null ({units})"
    return DepartureView(
        kind, title, label, x, y, panels, " ".join(caption), tuple(drawn[: len(shown)])
    )


def _cells(margins: Sequence[Margin]) -> np.ndarray:
    levels = tuple(margin.level_of_point for margin in margins)
    return np.asarray(np.ravel_multi_index(levels, [margin.size for margin in margins]))


def _explained(margins: Sequence[Margin], departure: np.ndarray, weights: np.ndarray) -> float:
    """How much of the departure the margins' cells hold, less what any cells would by chance."""
    cell = np.unique(_cells(margins), return_inverse=True)[1]
    total, sums = np.bincount(cell, weights), np.bincount(cell, weights * departure)
    held = np.sum(sums[total > 0] ** 2 / total[total > 0])
    spare = np.count_nonzero(weights) - np.count_nonzero(total)
    return float((held - weights @ departure**2) / max(spare, 1))


def _reading(as_lines: bool, x: AxisView, has_several: bool) -> list[str]:
    sentences = ["What is left after the null's fit, not the response itself."]
    if not as_lines:
        sentences.append(
            "Red is more than the null predicts and blue less. Grey cells have no estimate, "
            "for lack of data or weight. Dots are rows."
        )
    elif has_several:
        mark = "line" if x.continuous else "bar"
        sentences.append(f"A higher {mark} does not mean a higher response.")
    return [*sentences, "Smoothing shrinks it, so no intervals are drawn."]


def _left_out(hypothesis: Hypothesis, drawn: list[str], modifiers: Sequence[str]) -> list[str]:
    sentences = []
    for factor in hypothesis.tested_factors:
        group = hypothesis.factors[factor]
        if len(group) > 1 and (own := [name for name in group if name in drawn]):
            sentences.append(f"Of {in_words(group)}, it varies most along {own[0]}.")
    averaged = [name for group in hypothesis.factors for name in group if name not in drawn]
    if averaged:
        sentences.append(f"Averaged over {in_words(averaged)}.")
    if hidden := [name for name in modifiers if name in averaged]:
        sentences.append(f"It mainly varies with {in_words(hidden)}, which an average can hide.")
    return sentences
