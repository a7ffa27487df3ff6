"""The rows that a test or a forest uses, as numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import FormulaError, OptionError, suggestion
from ..formula import Variable
from ..formula.transforms import Transform
from ..saving import saved_as
from .coordinates import format_distance
from .feature import Feature
from .response import check_family

FEWEST_ROWS = 12
FEWEST_CLUSTERS = 5

_BY_ROW = (
    "values", "source_rows", "y", "weights", "offset", "trials", "coordinates", "frequencies",
    "spells",
)  # fmt: skip
_CODES_BY_ROW = ("clusters", "crossed", "strata", "baselines")


@saved_as("dataset")
@dataclass(frozen=True)
class Dataset:
    """Checked and coded rows.

    Rows and columns are in an order set by their contents (see `ordering`).
    `variables` keeps the order of the formula, and `source_rows` gives each row's
    place among the table's rows that are used.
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
    weights: np.ndarray | None = None  # positive, with mean 1
    weights_column: str | None = None
    offset: np.ndarray | None = None  # on the link scale: the sum of `offset_terms`
    offset_terms: tuple[Transform, ...] = ()
    trials: np.ndarray | None = None  # with these, y is the proportion of successes
    coordinates: np.ndarray | None = None  # (row, 1) in time, or (row, 2) on a flat map
    coordinate_columns: tuple[str, ...] = ()
    coordinate_unit: str = "own"  # see `coordinates.Places`
    reach: float | None = None  # in the coordinates' unit, if the user gave one
    n_weightless: int = 0  # rows dropped for a zero weight, or for having no trials
    frequencies: np.ndarray | None = None  # how many independent rows each stands for
    crossed: np.ndarray | None = None  # a second clustering, coded like `clusters`
    strata: np.ndarray | None = None  # sampling strata, coded likewise. They nest `clusters`.
    spells: np.ndarray | None = None  # (row, 2): at risk after one time, up to the other
    baselines: np.ndarray | None = None  # which baseline hazard each row has, coded likewise

    @property
    def n_rows(self) -> int:
        return len(self.y)

    @property
    def n_observations(self) -> int:
        """The rows of the table that this one stands for."""
        return self.n_rows if self.frequencies is None else int(self.frequencies.sum())

    @property
    def n_units(self) -> int:
        """The number of independent units: clusters if there are any, or else rows."""
        return self.n_rows if self.clusters is None else int(self.clusters.max(initial=-1)) + 1

    @property
    def is_too_small(self) -> bool:
        """Whether a subset has too few rows or clusters to use, or only one response."""
        few_clusters = self.coordinates is None and self.n_units < FEWEST_CLUSTERS
        return bool(self.n_rows < FEWEST_ROWS or few_clusters or np.ptp(self.y) == 0)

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

    def observed(self, columns: Iterable[int]) -> np.ndarray:
        """Which rows have a value for every one of these features."""
        observed = np.ones(self.n_rows, dtype=bool)
        for column in columns:
            observed &= ~self.features[column].is_gap(self.values[:, column])
        return observed

    def subset(self, rows: np.ndarray) -> "Dataset":
        by_row = {name: a[rows] for name in _BY_ROW if (a := getattr(self, name)) is not None}
        for name in _CODES_BY_ROW:
            if (codes := getattr(self, name)) is not None:
                by_row[name] = pd.factorize(codes[rows])[0]
        if len(by_row.get("weights", ())):
            by_row["weights"] = by_row["weights"] / by_row["weights"].mean()
        return replace(self, **by_row)

    def with_family(self, family: str) -> "Dataset":
        """The same rows on another scale, if the response and the design allow it."""
        if family == self.family:
            return self
        if self.trials is not None or self.offset is not None:
            tied = self.response.name if self.offset is None else "The offset"
            raise OptionError(
                f'{tied} belongs to family="{self.family}", so family="{family}" cannot be '
                "honoured. Leave family out, or fit another model."
            )
        check_family(self.response.name, self.y, family)
        return replace(self, family=family)

    def design_options(self) -> dict[str, Any]:
        """The design, by the names of the options that state it. None means not used."""
        names = self.coordinate_columns
        return {
            "groups": self.groups,
            "weights": self.weights_column,
            "offset": " + ".join(term.variable.name for term in self.offset_terms) or None,
            "time": names[0] if len(names) == 1 else None,
            "space": names if len(names) == 2 else None,
            "missing": self.missing,
        }

    def format_reach(self, reach: float) -> str:
        """A distance between coordinates, in the user's units."""
        return format_distance(reach, self.coordinate_unit)

    def describe_design(self) -> dict[str, str]:
        """Labelled facts for a summary. The reach is left to the test that settles it."""
        facts, options = {}, self.design_options()
        if self.weights is not None:
            effective = self.n_rows / np.mean(self.weights**2)
            facts["Weights"] = f"{self.weights_column} (worth {effective:,.0f} equal rows)"
        if self.trials is not None:
            facts["Trials"] = f"{self.trials.sum():,.0f} in all"
        if self.n_weightless:
            facts["Left out"] = f"{self.n_weightless:,} rows with a zero weight or no trials"
        if self.offset is not None:
            facts["Offset"] = options["offset"]
        if options["time"] is not None:
            within = "" if self.groups is None else f", a series for each {self.groups}"
            facts["Time"] = options["time"] + within
        if options["space"] is not None:
            on_a_map = " (degrees, put on a flat map)" * (self.coordinate_unit == "degrees")
            facts["Space"] = ", ".join(options["space"]) + on_a_map
        if self.missing == "keep":
            facts["Missing values"] = self._describe_gaps()
        return facts

    def _describe_gaps(self) -> str:
        counts = {f.name: np.sum(~self.observed([c])) for c, f in enumerate(self.features)}
        gaps = [f"{v.name} ({counts[v.name]:,})" for v in self.variables if counts[v.name]]
        if not gaps:
            return "none in the features of these rows"
        return (
            f"kept as one more value of {', '.join(gaps)}. The null is about what was observed, "
            "and a partly missing confounder is only partly adjusted for."
        )
