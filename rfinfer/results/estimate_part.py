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
