"""Code the response, and check it against the family."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .. import limits
from ..errors import DataError, listed, spelt
from ..families import FAMILIES
from ..formula import Variable
from .feature import Feature


def encode_response(
    variable: Variable, column: pd.Series, family: str
) -> tuple[np.ndarray, Feature]:
    """The response as numbers. Classes become 0, 1, ..., in the order of the labels returned."""
    name = variable.name
    feature = Feature.learn(variable, column)
    values = feature.encode(column)
    if np.ptp(values) <= 4 * np.finfo(float).eps * np.abs(values).max():
        raise DataError(
            f"The response {name!r} is constant ({feature.format(values[:1])[0]}) in the rows "
            "used, so there is nothing to explain. Choose another response or more rows."
        )
    if feature.kind == "datetime":
        raise DataError(f"The response {name!r} is a date. Subtract a starting date from it.")
    if reads_classes(family):
        values, feature = _as_classes(values, feature, family)
    elif len(feature.labels) > 2:
        raise _needs_a_family(variable, feature, np.bincount(values.astype(np.intp)))
    if feature.labels:
        order = feature.display_order
        values = np.argsort(order)[values.astype(np.intp)].astype(float)
        labels = tuple(feature.labels[code] for code in order)
        feature = replace(feature, labels=labels, display_order=tuple(range(len(order))))
    check_family(name, values, family)
    return values, feature


def reads_classes(family: str) -> bool:
    return FAMILIES[family].reads == "classes"


def settled_family(family: str, labels: tuple[Any, ...]) -> str:
    """With two classes, both families of classes are the binomial."""
    return "binomial" if reads_classes(family) and len(labels) == 2 else family


def are_numbers(labels: tuple[Any, ...]) -> bool:
    return all(isinstance(label, Real) for label in labels)


def check_family(name: str, values: np.ndarray, family: str) -> None:
    if len(offending := values[FAMILIES[family].refuses(values)]):
        raise DataError(
            f'family="{family}" needs {FAMILIES[family].words.allowed}, but {name!r} has '
            f"{len(offending)} other values, such as {offending[0]:g}. Recode it, or use "
            'family="gaussian".'
        )


def _as_classes(values: np.ndarray, feature: Feature, family: str) -> tuple[np.ndarray, Feature]:
    if not feature.labels:
        distinct, values = np.unique(values, return_inverse=True)
        _check_count(feature.name, len(distinct))
        labels = tuple(int(x) if x.is_integer() else x for x in distinct.tolist())
        return values, Feature(feature.name, "ordinal", labels, tuple(range(len(labels))))
    _check_count(feature.name, len(feature.labels))
    if not FAMILIES[family].is_ordered or feature.kind == "ordinal":
        return values, feature
    if not are_numbers(feature.labels):
        remedy = spelt(
            python="pd.Categorical(..., categories=[lowest, ..., highest], ordered=True)",
            r="ordered(..., levels = c(lowest, ..., highest))",
        )
        raise DataError(
            f'family="{family}" needs an order, but the labels of {feature.name!r} declare none '
            f'({listed(feature.labels)}). Declare it with {remedy}, or use family="multinomial".'
        )
    return values, replace(feature, display_order=tuple(np.argsort(feature.labels).tolist()))


def _check_count(name: str, n_classes: int) -> None:
    remedy = f'Merge the classes of {name!r}, or use family="gaussian" if they are amounts.'
    limits.check(n_classes, limits.CLASSES, "classes in the response", remedy)


def _needs_a_family(variable: Variable, feature: Feature, counts: np.ndarray) -> DataError:
    first, second, *others = np.argsort(-counts, kind="stable")
    example = f"I({variable.spelling} == {feature.labels[first]!r})"
    remedy = f"Or choose one class with {example}."
    if counts[others].sum() <= 0.05 * counts[second] + 1 and counts[second] >= 10:
        strays = listed(feature.labels[code] for code in others)
        remedy = f"Only {counts[others].sum()} rows have {strays}: correct or remove any mistakes."
    return DataError(
        f"The response {variable.name!r} has {len(counts)} classes ({listed(feature.labels)}). "
        f'Use family="multinomial", or family="ordinal" if they have an order. {remedy}'
    )
