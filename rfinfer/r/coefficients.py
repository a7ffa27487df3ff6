"""Name estimates as R names a model's coefficients."""

import numpy as np

from ..results.estimate_part import Part


def coefficient_names(part: Part) -> list[str]:
    """As in `age`, `sexmale` and `sexmale:dose2`. A class or time comes first, as for multinom."""
    quantity, codes = part.quantity, part.points.T
    columns = [
        [feature.name + label for label in feature.format(own)]
        for feature, own in zip(quantity.features[1:], codes[1:], strict=False)
    ]
    feature = quantity.features[0]
    is_one_step = quantity.reference is not None and np.all(codes[0] - quantity.reference == 1)
    if quantity.is_slope or (is_one_step and feature.kind == "number"):
        columns.insert(0, [feature.name] * len(part.points))
    else:
        columns.insert(0, [feature.name + label for label in feature.format(codes[0])])
    if quantity.outcome is not None:
        columns.insert(0, quantity.outcome.format(codes[-1]))
    return [":".join(names) for names in zip(*columns, strict=True)]
