"""The rows that a test or a forest uses, as numbers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import FormulaError, suggestion
from ..formula import Variable
from ..formula.transforms import Transform
from ..saving import saved_as
from .feature import Feature

FEWEST_ROWS = 12
FEWEST_CLUSTERS = 5


@saved_as("dataset")
@dataclass(frozen=True)
class Dataset:
    """Complete, checked and coded rows.

    Rows and columns are in an order set by their contents (see `ordering`).
    `variables` keeps the order of the formula, and `source_rows` gives each row's
    place among the table's complete rows.
    """

    response: Variable
    response_labels: tuple[Any, ...]  # the classes coded 0 and 1, if it has classes
    variables: tuple[Variable, ...]
    features: tuple[Feature, ...]
    transforms: tuple[Transform, ...]
    values: np.ndarray  # (row, feature)
    source_rows: np.ndarray
    y: np.ndarray
    family: str
    groups: str | None
    clusters: np.ndarray | None  # each row's cluster, coded 0, 1, ...
    missing: str
    n_dropped: int
    doubts: tuple[str, ...]

    @property
    def n_rows(self) -> int:
        return len(self.y)

    @property
    def n_units(self) -> int:
        """The number of independent units: clusters if there are any, or else rows."""
        return self.n_rows if self.clusters is None else int(self.clusters.max(initial=-1)) + 1

    @property
    def n_categories(self) -> np.ndarray:
        return np.array([feature.n_categories for feature in self.features])

    @property
    def y_mean_and_sd(self) -> tuple[float, float]:
        spread = np.ptp(self.y)  # dividing by it first keeps tiny squares from underflowing
        return float(self.y.mean()), float(spread * (self.y / spread).std())

    def column_of(self, label: object, where: str = "The hypothesis") -> int:
        """Find a feature by its name, or by the one column that it is computed from."""
        names = [feature.name for feature in self.features]
        name = str(label)
        if name in names:
            return names.index(name)
        matches = [
            column
            for column, transform in enumerate(self.transforms)
            if "(" in name and name.replace(" ", "") == transform.variable.name.replace(" ", "")
        ] or [
            column
            for column, transform in enumerate(self.transforms)
            if transform.variable.categorical and transform.variable.columns == (name,)
        ]
        if len(matches) != 1:
            raise FormulaError(
                f"{where} names {name!r}, which is not one of the model's features. "
                f"{suggestion(name, [variable.name for variable in self.variables], 'features')}"
            )
        return matches[0]

    def variable_of(self, label: object, where: str = "The hypothesis") -> Variable:
        return self.transforms[self.column_of(label, where)].variable

    def subset(self, rows: np.ndarray) -> "Dataset":
        clusters = None if self.clusters is None else pd.factorize(self.clusters[rows])[0]
        by_row = {name: getattr(self, name)[rows] for name in ("values", "source_rows", "y")}
        return replace(self, clusters=clusters, **by_row)
