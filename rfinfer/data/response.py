"""Code the response, and check it against the family."""

import numpy as np
import pandas as pd

from ..errors import DataError, listed
from ..formula import Variable
from .feature import Feature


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
        example = f"I({variable.spelling} == {feature.labels[0]!r})"
        raise DataError(
            f"The response {name!r} has {len(feature.labels)} classes ({listed(feature.labels)}), "
            f"and only numbers or two classes can be modelled. Choose one class with {example}."
        )
    if feature.kind == "datetime":
        raise DataError(f"The response {name!r} is a date. Subtract a starting date from it.")
    if feature.labels:
        values = (values == feature.display_order[1]).astype(float)

    check_family(name, values, family)
    return values, feature


def check_family(name: str, values: np.ndarray, family: str) -> None:
    if family == "binomial":
        allowed = "0 and 1, two labels, or cbind(successes, failures)"
        _refuse(name, family, values[(values != 0) & (values != 1)], allowed)
    if family == "poisson":
        _refuse(name, family, values[(values < 0) | (values % 1 != 0)], "counts: 0, 1, 2, ...")


def _refuse(name: str, family: str, offending: np.ndarray, allowed: str) -> None:
    if len(offending):
        raise DataError(
            f'family="{family}" needs {allowed}, but {name!r} has {len(offending)} other values, '
            f'such as {offending[0]:g}. Recode it, or use family="gaussian".'
        )
