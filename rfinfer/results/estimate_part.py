"""The estimates of one feature."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..saving import saved_as
from ..views.quantity import Quantity


@saved_as("estimate part")
class Part(NamedTuple):
    """`points` is (estimate, axis), coded, for the quantity's axes. `rows` are some of the data's.

    `redundancy` is the share of the feature that the other features predict. `averaging` says how
    an effect that varies is weighted: "overlap", "local" or "even".
    """

    quantity: Quantity
    points: np.ndarray
    estimates: dict[str, np.ndarray]
    discrete: tuple[bool, ...]
    rows: np.ndarray
    redundancy: float = 0.0
    averaging: str = "overlap"
    df: np.ndarray | None = None  # of each estimate

    def row_names(self) -> list[str]:
        """As in "sex: male - female, dose = 2"."""
        quantity, codes = self.quantity, self.points.T
        columns = [
            [f"{axis.name} = {text}" for text in axis.format(own)]
            for axis, own in list(zip(quantity.axes, codes, strict=True))[
                quantity.kind == "contrast" :
            ]
        ]
        if quantity.kind == "contrast":
            name = quantity.features[0].name
            columns.insert(0, [f"{name}: {text}" for text in quantity.contrasts(codes[0])])
        return [", ".join(texts) for texts in zip(*columns, strict=True)]

    def tidy(self, has_term: bool) -> pd.DataFrame:
        quantity, ours = self.quantity, {}
        if has_term:
            ours["term"] = pd.Series([quantity.features[0].name] * len(self.points))
        if quantity.kind == "contrast":
            ours["contrast"] = pd.Series(quantity.contrasts(self.points[:, 0]))
        last = {name: pd.Series(values, copy=True) for name, values in self.estimates.items()}
        if quantity.outcome is not None:
            last = {quantity.outcome.name: quantity.outcome.decode(self.points[:, -1]), **last}
        frame = dict(ours)
        for column in range(quantity.kind == "contrast", len(quantity.features)):
            feature = quantity.features[column]
            name = feature.name
            while name in frame or name in last:
                name += "_"
            frame[name] = feature.decode(self.points[:, column])
        return pd.DataFrame(frame | last)
