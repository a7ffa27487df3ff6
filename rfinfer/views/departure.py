"""Lay out a test's departure from its null."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data import Feature
from ..formula import FOLLOW_UP, Hypothesis
from ..grid import Grid
from .axes import MOST_LINES, NO_AXIS, AxisView
from .margins import Margin, cells, most_telling
from .words import in_words, null_in_brief, short_pvalue

_MOST_PANELS = 12
_REJECTS = 0.05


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
    The scale of values must span at least `least_reach` on both sides, which keeps noise faint.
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
    least_reach: float = 0.0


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
    pvalue: float = math.nan,
) -> DepartureView:
    """`modifiers` are the features with which the departure was found to vary."""
    margins = [Margin.of_a_factor(columns, features, grid.points, rows) for columns in grid.columns]
    if (given := hypothesis.conditioning_factor) is not None and len(margins[given]) > 1:
        # A group's few levels would make any of its features look telling.
        margins[given] = [margin for margin in margins[given] if margin.feature.name in modifiers]
    is_noise = pvalue > _REJECTS
    chosen = most_telling(hypothesis, margins, departure, weights, is_noise)
    shown = sorted(chosen.values(), key=lambda margin: _place(margin, hypothesis))

    others = [factor for factor in range(len(grid.columns)) if factor not in chosen]
    across = [factor for factor in others if len(others) == 1 or factor == given]
    facet = None
    # A group's few levels differ in all its features at once, so no title would be true of one.
    if faceted and len(shown) > 1 and across and len(grid.columns[across[0]]) == 1:
        facet = margins[across[0]][0] if grid.shape[across[0]] <= _MOST_PANELS else None

    x, rows_x = shown[0].axis()
    y, rows_y = shown[1].axis() if len(shown) > 1 else (NO_AXIS, np.zeros(len(rows)))
    shape, cell = (len(x.positions), len(y.positions)), cells(shown)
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
    if not math.isnan(pvalue):
        title += f"\n(p = {short_pvalue(pvalue)})".replace("= <", "< ")
    least_reach = 0.0
    if is_noise:
        caption.insert(0, "The null is not rejected, so the scale is widened to keep noise faint.")
        largest = max(np.nanmax(np.abs(panel.departure)) for panel in panels)
        least_reach = float(largest * pvalue / _REJECTS)
    kind, label = "lines" if as_lines else "surface", f"Left after the null ({units})"
    names = tuple(drawn[: len(shown)])
    return DepartureView(
        kind, title, label, x, y, panels, " ".join(caption), names, least_reach=least_reach
    )


def _place(margin: Margin, hypothesis: Hypothesis) -> tuple[bool, bool, bool, int]:
    """The first goes along x: time, a straight line, or else the finer feature."""
    name, lines = margin.feature.name, [feature.name for feature in hypothesis.linear]
    is_a_line = name in lines and margin.is_continuous
    return name != FOLLOW_UP.name, not is_a_line, not margin.is_continuous, -margin.size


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
    for group in hypothesis.factors:
        if len(group) > 1 and (own := [name for name in group if name in drawn]):
            sentences.append(f"Of {in_words(group)}, it varies most along {own[0]}.")
    averaged = [name for group in hypothesis.factors for name in group if name not in drawn]
    if averaged:
        sentences.append(f"Averaged over {in_words(averaged)}.")
    if hidden := [name for name in modifiers if name in averaged]:
        sentences.append(f"It mainly varies with {in_words(hidden)}, which an average can hide.")
    return sentences
