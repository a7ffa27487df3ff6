"""Let a column move although it reaches the model through transforms, as in `a + I(a**2)`.

A feature enters as any function of itself, so such terms together say no more than `a` does.
The question is put to the same rows with `a` in their place.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..data import Dataset, Feature
from ..errors import FormulaError, OptionError, RFInferError, listed
from ..formula import Variable
from ..formula.transforms import Transform

_SIZES = np.logspace(-30, 30, 1_201)
_CANDIDATES = np.concatenate([-_SIZES[::-1], [0], _SIZES])
_HALVINGS = 60


class SharedColumnError(OptionError):
    """A feature cannot change while the others stay fixed."""


def movable(data: Dataset, labels: Sequence[Any], namespace: Mapping[str, Any]) -> Dataset:
    """The data with each label as a feature that no other is made from. Often `data` itself."""
    for label in labels:
        data = _merged(data, str(label), namespace)
    return data


def movable_names(data: Dataset) -> list[str]:
    """The features in order, less those that move with a column that is a feature too."""
    plain = {variable.name for variable in data.variables if variable.code is None}
    return [v.name for v in data.variables if v.code is None or not set(v.columns) <= plain]


def _merged(data: Dataset, label: str, namespace: Mapping[str, Any]) -> Dataset:
    variables, own = [transform.variable for transform in data.transforms], None
    with suppress(FormulaError):
        own = data.variable_of(label)
    sources = {label} if own is None else set(own.columns)
    terms = [variable for variable in variables if sources & set(variable.columns)]
    if not terms or terms == [own]:
        return data
    is_column = own is None or own.columns == (label,)
    plain = {variable.name for variable in variables if variable.code is None} | {label}
    if not is_column or not all(set(term.columns) <= plain for term in terms):
        used = dict.fromkeys(name for term in terms for name in term.columns)
        remedy = f"Ask for {listed(used)}, which moves them together."
        if len(used) > 1:
            remedy = (
                f"A forest finds curves and interactions itself, so fit it with {' + '.join(used)} "
                "in their place. To hold a term fixed on purpose, add it to the data as a column."
            )
        raise SharedColumnError(
            f"{label} cannot change while the rest stay fixed, since the model has "
            f"{listed(term.name for term in terms)}. {remedy}"
        )
    if own is None:
        data, own = _recovered(data, label, terms, namespace), Variable.of_column(label)
    dropped = set(terms) - {own}
    kept = [c for c, transform in enumerate(data.transforms) if transform.variable not in dropped]
    return replace(
        data,
        variables=tuple(variable for variable in data.variables if variable not in dropped),
        features=tuple(data.features[column] for column in kept),
        transforms=tuple(data.transforms[column] for column in kept),
        values=data.values[:, kept],
    )


def _recovered(
    data: Dataset, name: str, terms: list[Variable], namespace: Mapping[str, Any]
) -> Dataset:
    """With the column in place of a term that can be undone. A model keeps only its terms."""
    for term in terms:
        column = data.column_of(term.name)
        feature, transform = data.features[column], data.transforms[column]
        if feature.kind != "number" or term.columns != (name,) or not transform.is_row_by_row:
            continue
        is_seen = data.observed([column])
        distinct, place = np.unique(data.values[is_seen, column], return_inverse=True)
        if (found := _undone(transform, distinct, namespace)) is None:
            continue
        feature, variable = Feature(name, "number"), Variable.of_column(name)
        feature, values = (
            feature if is_seen.all() else feature.with_gap(found),
            data.values.copy(order="K"),
        )
        values[:, column] = feature.gap or 0
        values[is_seen, column] = found[place]
        features, transforms = list(data.features), list(data.transforms)
        features[column], transforms[column] = feature, Transform(variable)
        variables = tuple(variable if other == term else other for other in data.variables)
        return replace(
            data,
            variables=variables,
            features=tuple(features),
            transforms=tuple(transforms),
            values=values,
        )
    raise SharedColumnError(
        f"{name} enters the model only through {listed(term.name for term in terms)}, which does "
        f"not give it back. Ask for that term, or fit the model with {name} itself."
    )


def _undone(
    transform: Transform, targets: np.ndarray, namespace: Mapping[str, Any]
) -> np.ndarray | None:
    """The numbers that give these sorted values, or None unless there is just one for each."""
    (name,) = transform.variable.columns

    def applied(numbers: np.ndarray) -> np.ndarray:
        return transform({name: pd.Series(numbers)}, namespace, [name]).to_numpy(dtype=float)

    try:
        heights = applied(_CANDIDATES)
    except (RFInferError, TypeError, ValueError):
        return None
    numbers, heights = _CANDIDATES[np.isfinite(heights)], heights[np.isfinite(heights)]
    sign = np.sign(heights[-1] - heights[0]) if len(heights) else 0
    if not sign or (sign * np.diff(heights) < 0).any():
        return None
    above = np.searchsorted(sign * heights, sign * targets).clip(1, len(numbers) - 1)
    low, high = numbers[above - 1], numbers[above]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_short = sign * applied(middle) < sign * targets
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    # Rounding restores whole numbers. A flat stretch, as of floor(k), has no one answer.
    size = np.median(np.abs(high)) or np.abs(high).max()
    found = high.round(11 - int(np.log10(size)))
    nudge = 1e-6 * (np.abs(found) + size)
    is_flat = (applied(found + nudge) == targets) | (applied(found - nudge) == targets)
    is_right = np.allclose(applied(found), targets, rtol=1e-4, atol=1e-6 * np.ptp(targets))
    return found if is_right and not is_flat.any() else None
