"""Estimates as a table that is short enough to read."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..data import Feature
from ..views.quantity import Quantity
from ..views.words import percent
from .estimate_part import Part
from .report import format_pvalue

_MOST_ROWS = 60
_MOST_CONTRASTS = 200
_VALUES_OF_A_CURVE = 10
_FINEST_CHANCE = 1e-4
_COARSEST_RATIO = 0.5  # as an error, it gives the two decimals that journals print
_YEAR = 365 * 86_400


def one_feature(part: Part, level: float) -> list[list[str]]:
    """A header, and a row for each point that is shown."""
    header, *rows = _table(part, _rows_shown(part), level)
    is_alike = len(part.quantity.axes) > 1 and len({row[0] for row in rows}) == 1
    first = int(part.quantity.kind == "contrast" and is_alike)  # the lead names the only contrast
    return [row[first:] for row in (header, *rows)]


def every_contrast(parts: Sequence[Part], level: float) -> list[list[str]]:
    rows = []
    for part in parts:
        header, *own = _table(part, np.arange(len(part.points)), level)
        rows += [[header[0], *row] for row in own]
    return [["term", "contrast", *header[1:]], *rows[:_MOST_CONTRASTS]]


def _rows_shown(part: Part) -> np.ndarray:
    """Evenly spaced values of a curve. Discrete numbers are thinned only if the table is long."""
    points, is_shown = part.points, np.ones(len(part.points), dtype=bool)
    for column in np.argsort(part.discrete, kind="stable"):
        values = np.unique(points[:, column])
        is_long = is_shown.sum() > (_MOST_ROWS if part.discrete[column] else 2 * _VALUES_OF_A_CURVE)
        if is_long and not part.quantity.axes[column].labels and len(values) > _VALUES_OF_A_CURVE:
            places = np.linspace(0, len(values) - 1, _VALUES_OF_A_CURVE).round().astype(int)
            is_shown &= np.isin(points[:, column], values[places])
    return np.flatnonzero(is_shown)[:_MOST_ROWS]


def _table(part: Part, shown: np.ndarray, level: float) -> list[list[str]]:
    quantity, sides = part.quantity, zip(part.points[shown].T, part.discrete, strict=True)
    columns = [
        [feature.name, *_values(feature, *side)]
        if column or quantity.kind == "effect"
        else [feature.name, *quantity.contrasts(side[0])]
        for column, (feature, side) in enumerate(zip(quantity.axes, sides, strict=True))
    ]
    rows = [{name: values[row] for name, values in part.estimates.items()} for row in shown]
    errors = [row["se"] for row in rows if not np.isnan(row["se"])]
    typical = float(np.median(errors)) if errors else 1.0  # so that decimals line up
    cells = [cells_of(quantity, row, level, typical) for row in rows]
    columns += [[name, *(row[name] for row in cells)] for name in cells[0]]
    return [list(row) for row in zip(*columns, strict=True)]


def cells_of(
    quantity: Quantity, row: Mapping[str, float], level: float, typical_error: float
) -> dict[str, str]:
    """One estimate's numbers, by their headings."""
    is_chance = quantity.bounds == (0, 1)
    error = max(min(typical_error, 10 * row["se"]), _FINEST_CHANCE * is_chance)

    def span(low: float, high: float, error: float) -> str:
        return f"{_rounded(low, error)} to {_rounded(high, error)}"

    cells = {
        "ratio" if quantity.is_ratio else "estimate": _rounded(row["estimate"], error),
        f"{percent(level)} interval": span(row["lower"], row["upper"], error),
    }
    if quantity.kind == "effect":
        cells["all at once"] = span(row["band_lower"], row["band_upper"], error)
    else:
        cells["p-value"] = format_pvalue(row["pvalue"])
        if "pvalue_adjusted" in row:
            cells["adjusted"] = format_pvalue(row["pvalue_adjusted"])
        if quantity.link_ratio:
            with np.errstate(over="ignore"):
                ratio, low, high = np.exp([row["estimate"], row["lower"], row["upper"]])
            fine = ratio * min(3 * error, 1)
            fine = min(fine, _COARSEST_RATIO) if ratio < 10 else fine
            cells[quantity.link_ratio] = f"{_rounded(ratio, fine)} ({span(low, high, fine)})"
    return dict.fromkeys(cells, "-") if np.isnan(row["estimate"]) else cells


def _rounded(value: float, error: float) -> str:
    """To the second digit of its standard error, and never so far that it loses its own."""
    if not (1e-6 < error < 1e9 and abs(value) < 1e12):
        return f"{value:.4g}"
    decimals = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:.{decimals}f}" if round(value, decimals) or not value else f"{value:.1g}"


def _values(feature: Feature, codes: np.ndarray, is_discrete: bool) -> list[str]:
    texts = feature.format(codes)
    if feature.kind == "datetime" and not is_discrete and np.ptp(codes) > _YEAR:
        return [text.partition(" ")[0] for text in texts]  # the time of day would be noise
    return texts
