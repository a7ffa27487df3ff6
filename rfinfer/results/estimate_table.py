"""Estimates as a table that is short enough to read."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..data import Feature
from ..views.quantity import Quantity
from ..views.words import percent
from .report import format_pvalue

RATIOS = {"binomial": "odds ratio", "poisson": "rate ratio"}

_MOST_ROWS = 60
_VALUES_OF_A_CURVE = 10
_YEAR = 365 * 86_400


def rows_shown(quantity: Quantity, points: np.ndarray, discrete: Sequence[bool]) -> np.ndarray:
    """Evenly spaced values of a curve. Discrete numbers are thinned only if the table is long."""
    is_shown = np.ones(len(points), dtype=bool)
    for column in np.argsort(discrete, kind="stable"):
        values = np.unique(points[:, column])
        is_long = is_shown.sum() > (_MOST_ROWS if discrete[column] else 2 * _VALUES_OF_A_CURVE)
        if is_long and not quantity.features[column].labels and len(values) > _VALUES_OF_A_CURVE:
            places = np.linspace(0, len(values) - 1, _VALUES_OF_A_CURVE).round().astype(int)
            is_shown &= np.isin(points[:, column], values[places])
    return np.flatnonzero(is_shown)[:_MOST_ROWS]


def estimate_table(
    quantity: Quantity,
    points: np.ndarray,
    discrete: Sequence[bool],
    estimates: Mapping[str, np.ndarray],
    level: float,
) -> list[list[str]]:
    """A header, and a row for each point."""
    columns = [
        [feature.name, *_values(feature, codes, is_discrete)]
        if column or quantity.kind == "effect"
        else [feature.name, *quantity.contrasts(codes)]
        for column, (feature, codes, is_discrete) in enumerate(
            zip(quantity.features, points.T, discrete, strict=True)
        )
    ]
    rows = [{name: values[row] for name, values in estimates.items()} for row in range(len(points))]
    if quantity.kind == "contrast" and len(columns) > 1 and len(set(columns[0][1:])) == 1:
        del columns[0]  # the summary's lead names the only contrast
    errors = estimates["se"][~np.isnan(estimates["se"])]
    typical = float(np.median(errors)) if len(errors) else 1.0  # so that decimals line up
    cells = [cells_of(quantity, row, level, typical) for row in rows]
    columns += [[name, *(row[name] for row in cells)] for name in cells[0]]
    return [list(row) for row in zip(*columns, strict=True)]


def cells_of(
    quantity: Quantity, row: Mapping[str, float], level: float, typical_error: float
) -> dict[str, str]:
    """One estimate's numbers, by their headings."""
    error = min(typical_error, 10 * row["se"])

    def span(low: float, high: float, error: float) -> str:
        return f"{_rounded(low, error)} to {_rounded(high, error)}"

    cells = {
        "estimate": _rounded(row["estimate"], error),
        f"{percent(level)} interval": span(row["lower"], row["upper"], error),
    }
    if quantity.kind == "effect":
        cells["all at once"] = span(row["band_lower"], row["band_upper"], error)
    else:
        cells["p-value"] = format_pvalue(row["pvalue"])
        if quantity.family in RATIOS:
            with np.errstate(over="ignore"):
                ratio, low, high = np.exp([row["estimate"], row["lower"], row["upper"]])
            fine = low * min(3 * error, 1)  # so that the lower end keeps its digits
            cells[RATIOS[quantity.family]] = f"{_rounded(ratio, fine)} ({span(low, high, fine)})"
    return dict.fromkeys(cells, "-") if np.isnan(row["estimate"]) else cells


def _rounded(value: float, error: float) -> str:
    """To the second digit of its standard error, and never so far that it loses its own."""
    if not (1e-6 < error < 1e9 and abs(value) < 1e12) or 0 < abs(value) < 1e-6:
        return f"{value:.4g}"
    decimals = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:.{decimals}f}" if round(value, decimals) or not value else f"{value:.1g}"


def _values(feature: Feature, codes: np.ndarray, is_discrete: bool) -> list[str]:
    texts = feature.format(codes)
    if feature.kind == "datetime" and not is_discrete and np.ptp(codes) > _YEAR:
        return [text.partition(" ")[0] for text in texts]  # the time of day would be noise
    return texts
