"""Code the response, and check it against the family."""

import numpy as np
import pandas as pd

from ..errors import DataError, listed
from ..formula import Variable
from .feature import Feature

_LARGEST_COUNT = 2**53  # beyond this every float is whole


def encode_response(
    variable: Variable, column: pd.Series, family: str
) -> tuple[np.ndarray, Feature]:
    """The response as numbers. Two labels become 0 and 1, in their display order."""
    name = variable.name
    feature = Feature.learn(variable, column)
    values = feature.encode(column)
    if np.ptp(values) <= 4 * np.finfo(float).eps * np.abs(values).max():
        raise DataError(
            f"The response {name!r} is constant ({feature.format(values[:1])[0]}) in the rows "
            "used, so there is nothing to explain. Choose another response or more rows."
        )
    if len(feature.labels) > 2:
        raise _too_many_classes(variable, feature, np.bincount(values.astype(np.intp)))
    if feature.kind == "datetime":
        raise DataError(f"The response {name!r} is a date. Subtract a starting date from it.")
    if feature.labels:
        values = (values == feature.display_order[1]).astype(float)

    check_family(name, values, family)
    return values, feature


def _too_many_classes(variable: Variable, feature: Feature, counts: np.ndarray) -> DataError:
    first, second, *others = np.argsort(-counts, kind="stable")
    example = f"I({variable.spelling} == {feature.labels[first]!r})"
    remedy = f"Choose one class with {example}."
    if counts[others].sum() <= 0.05 * counts[second] + 1 and counts[second] >= 10:
        strays = listed(feature.labels[code] for code in others)
        remedy = f"Only {counts[others].sum()} rows have {strays}: correct or remove them."
    return DataError(
        f"The response {variable.name!r} has {len(counts)} classes ({listed(feature.labels)}). "
        f"Multiclass responses are not supported, only numbers or two classes. {remedy}"
    )


def check_family(name: str, values: np.ndarray, family: str) -> None:
    if family == "binomial":
        allowed = "0 and 1, two labels, or cbind(successes, failures)"
        _refuse(name, family, values[(values != 0) & (values != 1)], allowed)
    if family == "poisson":
        are_counts = (values >= 0) & (values % 1 == 0) & (values <= _LARGEST_COUNT)
        _refuse(name, family, values[~are_counts], "counts: 0, 1, 2, ...")


def _refuse(name: str, family: str, offending: np.ndarray, allowed: str) -> None:
    if len(offending):
        raise DataError(
            f'family="{family}" needs {allowed}, but {name!r} has {len(offending)} other values, '
            f'such as {offending[0]:g}. Recode it, or use family="gaussian".'
        )
