"""The rows that a test or a forest uses, as numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, FormulaError, OptionError, listed, suggestion
from ..families import FAMILIES, Family
from ..formula import Variable
from ..formula.design_terms import DesignTerms
from ..formula.transforms import Transform
from ..saving import saved_as
from .coordinates import format_distance
from .feature import Feature
from .fixed_effects import check_family_absorbs
from .response import are_numbers, check_family, encode_response, reads_classes, settled_family

FEWEST_ROWS = 12
FEWEST_CLUSTERS = 5

_EVENTS_WORTH_A_ROW = 5
_BY_ROW = (
    "values", "source_rows", "y", "weights", "offset", "trials", "coordinates", "frequencies",
    "spells", "stratum_sizes",
)  # fmt: skip
_CODES_BY_ROW = ("clusters", "crossed", "strata", "baselines")


def size_in_rows(copies: np.ndarray, trials: np.ndarray | None, counts: np.ndarray | None) -> int:
    """What a table is worth against `FEWEST_ROWS`. A few cells can hold many trials or events."""
    size = copies.sum()
    if size < FEWEST_ROWS and trials is not None:
        size = copies @ trials
    elif size < FEWEST_ROWS and counts is not None:
        size = max(size, copies @ counts // _EVENTS_WORTH_A_ROW)
    return int(size)


@saved_as("dataset")
@dataclass(frozen=True)
class Dataset:
    """Checked and coded rows.

    Rows and columns are in an order set by their contents (see `ordering`).
    `variables` keeps the order of the formula, and `source_rows` gives each row's
    place among the table's rows that are used.
    """

    response: Variable
    response_labels: tuple[Any, ...]  # the classes coded 0, 1, ..., if it has classes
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
    weights: np.ndarray | None = None  # positive, with mean 1 over the observations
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
    baseline_terms: tuple[Transform, ...] = ()  # the arguments of strata()
    baseline_labels: tuple[tuple[Any, ...], ...] = ()  # their values, for each baseline
    response_note: str = ""  # how events and times were read
    competing: str = ""  # the warning for chances of survival, if other causes count as censored
    frequencies_column: str | None = None
    crossed_column: str | None = None
    strata_column: str | None = None
    # By row, the first-stage units that were sampled in its stratum, before any row was dropped.
    stratum_sizes: np.ndarray | None = None
    fixed: np.ndarray | None = None  # (row, term): the level of each fixed(), coded 0, 1, ...
    fixed_columns: tuple[str, ...] = ()
    fixed_labels: tuple[tuple[Any, ...], ...] = ()  # by term, and then by code

    @property
    def n_rows(self) -> int:
        return len(self.y)

    @property
    def n_observations(self) -> int:
        """The rows of the table that this one stands for."""
        return self.n_rows if self.frequencies is None else int(self.frequencies.sum())

    @property
    def copies(self) -> np.ndarray:
        """The frequencies, which are all 1 if none were given."""
        return np.ones(self.n_rows) if self.frequencies is None else self.frequencies

    @property
    def sizes(self) -> np.ndarray:
        """The observations, or the trials, that each row holds with its copies."""
        return self.copies if self.trials is None else self.copies * self.trials

    @property
    def is_tied_to_family(self) -> bool:
        """Whether the response or the offset would mean nothing on another family's scale."""
        is_survival = self.family_type.reads == "spells"
        return is_survival or self.trials is not None or self.offset is not None

    @property
    def offsets(self) -> np.ndarray:
        """The offset, which is 0 if none was given."""
        return np.zeros(self.n_rows) if self.offset is None else self.offset

    @property
    def baseline_codes(self) -> np.ndarray:
        return np.zeros(self.n_rows, np.intp) if self.baselines is None else self.baselines

    @property
    def family_type(self) -> type[Family]:
        return FAMILIES[self.family]

    @property
    def fixed_codes(self) -> np.ndarray:
        """(row, term), with no columns if there are no fixed effects."""
        return np.empty((self.n_rows, 0), np.intp) if self.fixed is None else self.fixed

    def likelihood(self) -> Family:
        """The family, holding these rows' response."""
        weights = np.ones(self.n_rows)
        for given in (self.weights, self.trials, self.frequencies):
            weights = weights if given is None else weights * given
        return self.family_type.of(
            self.y, weights, self.offsets, self.copies,
            n_classes=len(self.response_labels), spells=self.spells, baselines=self.baseline_codes,
        )  # fmt: skip

    @property
    def n_units(self) -> int:
        """The number of independent units: clusters if there are any, or else rows."""
        return self.n_rows if self.clusters is None else int(self.clusters.max(initial=-1)) + 1

    @property
    def is_too_small(self) -> bool:
        """Whether a subset has too few rows or clusters to use, or only one response."""
        counts = self.y if self.family_type.counts_events else None
        if size_in_rows(self.copies, self.trials, counts) < FEWEST_ROWS:
            return True
        clusterings = [codes for codes in (self.clusters, self.crossed) if codes is not None]
        if self.coordinates is None and any(c.max() + 1 < FEWEST_CLUSTERS for c in clusterings):
            return True
        return not (np.ptp(self.y) if self.spells is None else self.y.any())

    @property
    def n_categories(self) -> np.ndarray:
        return np.array([feature.n_categories for feature in self.features])

    @property
    def y_mean_and_sd(self) -> tuple[float, float]:
        spread = np.ptp(self.y)  # dividing by it first keeps tiny squares from underflowing
        if self.frequencies is None and spread:
            return float(self.y.mean()), float(spread * (self.y / spread).std())
        mean = np.average(self.y, weights=self.copies)
        variance = np.average(((self.y - mean) / (spread or 1)) ** 2, weights=self.copies)
        return float(mean), float(spread * np.sqrt(variance))

    @property
    def design_terms(self) -> DesignTerms:
        """The part of the design that a formula can state."""
        return DesignTerms(
            tuple(term.variable for term in self.offset_terms),
            tuple(name for name in (self.groups, self.crossed_column) if name is not None),
            tuple(term.variable for term in self.baseline_terms),
            self.fixed_columns,
        )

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

    def observing(self, columns: Sequence[int]) -> "Dataset":
        """These rows, less those in which any of these features is missing."""
        rows = np.flatnonzero(self.observed(columns))
        if len(rows) == self.n_rows:
            return self
        data = replace(self.subset(rows), n_dropped=self.n_dropped + self.n_rows - len(rows))
        if data.is_too_small:
            raise DataError(
                f"Only {len(rows)} rows have {listed(data.features[c].name for c in columns)}, "
                "and they are too few or too alike to use. Fill those features, or ask of others."
            )
        return data

    def subset(self, rows: np.ndarray) -> "Dataset":
        by_row = {name: a[rows] for name in _BY_ROW if (a := getattr(self, name)) is not None}
        for name in _CODES_BY_ROW:
            if (codes := getattr(self, name)) is not None:
                by_row[name] = pd.factorize(codes[rows])[0]
        if len(by_row.get("weights", ())):
            mean = np.average(by_row["weights"], weights=by_row.get("frequencies"))
            by_row["weights"] = by_row["weights"] / mean
        if self.baselines is not None and self.baseline_labels:
            kept = pd.unique(self.baselines[rows])
            by_row["baseline_labels"] = tuple(self.baseline_labels[code] for code in kept)
        if self.fixed is not None:
            codes, levels = zip(*map(pd.factorize, self.fixed[rows].T), strict=True)
            by_row["fixed"] = np.column_stack(codes)
            by_row["fixed_labels"] = tuple(
                tuple(labels[code] for code in own)
                for labels, own in zip(self.fixed_labels, levels, strict=True)
            )
        return replace(self, **by_row)

    def with_family(self, family: str) -> "Dataset":
        """The same rows on another scale, if the response and the design allow it."""
        if family == self.family:
            return self
        check_family_absorbs(family, self.fixed_columns)
        if self.is_tied_to_family or FAMILIES[family].reads == "spells":
            tied = self.response.name if self.offset is None else "The offset"
            raise OptionError(
                f'{tied} belongs to family="{self.family}", so family="{family}" cannot be '
                "honoured. Leave family out, or fit another model."
            )
        if not (reads_classes(family) or reads_classes(self.family)):
            check_family(self.response.name, self.y, family)
            return replace(self, family=family)
        y, feature = encode_response(self.response, self._response_column(), family)
        labels = feature.labels
        return replace(self, y=y, response_labels=labels, family=settled_family(family, labels))

    def _response_column(self) -> pd.Series:
        labels, codes = self.response_labels, self.y.astype(np.intp)
        if not labels or (len(labels) > 2 and are_numbers(labels)):
            return pd.Series(np.array(labels)[codes] if labels else self.y)
        is_ordered = self.family_type.is_ordered or len(labels) == 2
        return pd.Series(pd.Categorical.from_codes(codes, list(labels), is_ordered))

    def design_options(self) -> dict[str, Any]:
        """The design, by the names of the options that state it. None means not used."""
        names = self.coordinate_columns
        return {
            "groups": self.groups if self.crossed is None else (self.groups, self.crossed_column),
            "frequencies": self.frequencies_column,
            "strata": self.strata_column,
            "weights": self.weights_column,
            "offset": " + ".join(term.variable.name for term in self.offset_terms) or None,
            "time": names[0] if len(names) == 1 else None,
            "space": names if len(names) == 2 else None,
            "missing": self.missing,
        }

    def format_reach(self, reach: float) -> str:
        """A distance between coordinates, in the user's units."""
        return format_distance(reach, self.coordinate_unit)
