"""Results as phrases for running text, in a journal's style."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import DataError, OptionError, listed
from ..options import whole_number
from ..views.words import percent
from .estimate_part import Part
from .verdicts import ALPHA

_ABBREVIATIONS = {"hazard ratio": "HR", "odds ratio": "OR"}
_MOST_DIGITS = 15


def pvalue_phrase(pvalue: float, digits: int | None = None) -> str:
    """With more digits if these would hide which side of 0.05 it is."""
    digits = 3 if digits is None else whole_number("digits", digits, 1)
    if pvalue < 10.0**-digits:
        return f"p < {10.0**-digits:.{digits}f}"
    if round(pvalue, digits) == 1:
        return f"p > {1 - 10.0**-digits:.{digits}f}"
    while round(pvalue, digits) == ALPHA != pvalue and digits < _MOST_DIGITS:
        digits += 1
    return f"p = {pvalue:.{digits}f}"


def interval_phrase(
    numbers: Sequence[float],
    level: float,
    digits: int | None,
    pvalue: float | None = None,
    fewest_digits: int = 0,
) -> str:
    """`numbers` are an estimate and its limits, by default to two digits of their width."""
    if digits is None:
        width = numbers[2] - numbers[1]
        digits = max(
            1 - math.floor(math.log10(width)) if 0 < width < math.inf else 0, fewest_digits
        )
    digits = whole_number("digits", digits, 0)
    estimate, lower, upper = (f"{round(x, digits) + 0.0:.{digits}f}" for x in numbers)  # never -0
    test = "" if pvalue is None else f"; {pvalue_phrase(pvalue)}"
    return f"{estimate} ({percent(level)} CI {lower} to {upper}{test})"


def estimate_phrase(
    parts: Sequence[Part], labels: Sequence[Any], level: float, digits: int | None
) -> str:
    """A difference of logs is given as its ratio."""
    rows = [(part, row) for part in parts for row in range(len(part.points))]
    part, row = rows[chosen_row([own for part in parts for own in _labels(part)], labels)]
    quantity, found = part.quantity, {name: values[row] for name, values in part.estimates.items()}
    numbers = [float(found[name]) for name in ("estimate", "lower", "upper")]
    if math.isnan(numbers[0]):
        raise DataError(
            f"There is no estimate for {listed(_labels(part)[row])}. The summary says why."
        )
    name = quantity.link_ratio
    if name:
        with np.errstate(over="ignore"):
            numbers = np.exp(numbers).tolist()
    elif quantity.is_ratio:
        name = _ABBREVIATIONS.get(quantity.ratio_label.lower(), "ratio")
    phrase = interval_phrase(
        numbers, level, digits, found.get("pvalue_adjusted", found.get("pvalue")), 2 * bool(name)
    )
    return f"{_ABBREVIATIONS.get(name, name)} {phrase}".strip()


def _labels(part: Part) -> list[list[Any]]:
    """Each row's feature, its contrast and level, and then its other values."""
    quantity, codes = part.quantity, part.points.T
    columns = [[quantity.features[0].name] * len(part.points)]
    if quantity.kind == "contrast":
        columns.append(quantity.contrasts(codes[0]))
    for feature, own in list(zip(quantity.axes, codes, strict=True))[quantity.is_slope :]:
        columns.append(feature.decode(own).tolist())
    return [list(row) for row in zip(*columns, strict=True)]


def chosen_row(rows: Sequence[Sequence[Any]], labels: Sequence[Any]) -> int:
    """The place of the one row that has all these `labels`, in this order."""

    def has_them(row: Sequence[Any]) -> bool:
        rest = iter(row)
        return all(any(_is_named(own, label) for own in rest) for label in labels)

    found = [place for place, row in enumerate(rows) if has_them(row)]
    if len(found) == 1:
        return found[0]
    fault = f"{len(found) or 'No'} rows have the labels {listed(labels)}"
    offered = "; ".join(listed(rows[place]) for place in (found or range(len(rows)))[:6])
    raise OptionError(
        f"{fault if labels else f'There are {len(rows)} rows'}. Name one row by some of its "
        f"labels, in their order: {offered}{'; ...' * (len(found or rows) > 6)}."
    )


def _is_named(own: Any, label: Any) -> bool:
    """A number may be named as it is, or as a summary prints it."""
    if isinstance(own, float) and isinstance(label, int | float | np.number):
        return math.isclose(own, label) or float(f"{own:.4g}") == label
    return str(label) in (str(own), str(own).removesuffix(".0"), str(own).removesuffix(" 00:00:00"))
