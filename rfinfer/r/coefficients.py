"""Name estimates as R names a model's coefficients."""

import numpy as np

from ..data import Feature
from ..results.estimate_part import Part


def coefficient_names(part: Part) -> list[str]:
    """As in `age`, `sexmale` and `sexmale:dose2`. A class or time comes first, as for multinom."""
    quantity, codes = part.quantity, part.points.T
    feature, *by = quantity.axes[: len(quantity.features)]
    is_one_step = quantity.reference is not None and np.all(codes[0] - quantity.reference == 1)
    if quantity.is_slope or (is_one_step and feature.kind == "number"):
        columns = [[feature.name] * len(part.points)]
    else:
        columns = [_levels(feature, codes[0])]
    columns += map(_levels, by, codes[1:])
    if quantity.outcome is not None:
        columns.insert(0, quantity.outcome.format(codes[-1]))
    return [":".join(names) for names in zip(*columns, strict=True)]


def _levels(feature: Feature, codes: np.ndarray) -> list[str]:
    return [feature.name + text for text in feature.format(codes)]
