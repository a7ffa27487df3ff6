"""A study's design as the user stated it, and the weights, offsets and trials that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import DataError, OptionError, listed, shown, spelt
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from .feature import Feature
from .rows import Rows
from .table import Table
from .text import odd_one

_MOST_OBSERVATIONS = 2**53  # beyond this, floats cannot count


@dataclass(frozen=True)
class StudyDesign:
    """The options that say how rows were sampled and how they depend on each other."""

    groups: str | Sequence[str] | None = None
    weights: str | None = None
    offset: str | None = None
    time: str | None = None
    space: Sequence[str] | None = None
    reach: Any = None
    frequencies: str | None = None
    strata: str | None = None

    def __post_init__(self) -> None:
        if self.groups is not None:
            object.__setattr__(self, "groups", _cluster_names(self.groups, self.time))
        for option in ("weights", "offset", "time", "frequencies", "strata"):
            if (value := getattr(self, option)) is not None:
                object.__setattr__(self, option, _column_name(option, value))
        if self.space is not None:
            object.__setattr__(self, "space", _pair_of_names(self.space))
            if self.time is not None:
                raise OptionError(
                    "time= and space= cannot be combined. For sites that are visited repeatedly, "
                    "use space= alone: it lets all the rows of a site and its neighbours covary."
                )
            if self.groups is not None:
                raise OptionError(
                    f"space= cannot be combined with clusters ({self.groups!r}). Use space= "
                    "alone, with a reach that spans a cluster, or the clusters alone."
                )
        if self.strata is not None and (self.coordinate_columns or self.cluster_columns[1:]):
            raise OptionError(
                f"strata={self.strata!r} describes a survey, and cannot be combined with time=, "
                "space= or crossed clusters. Give the first-stage clusters alone as groups=, or "
                "leave strata out."
            )
        if self.frequencies is not None and self.frequencies == self.weights:
            raise OptionError(
                f"{self.weights!r} is both weights= and frequencies=, and would count twice. "
                "Keep frequencies= if it counts rows, and otherwise weights=."
            )
        if self.reach is not None and not self.coordinate_columns:
            raise OptionError(
                f"reach={shown(self.reach)} says how far dependence extends in time or space. "
                "Add time= or space=, or leave reach out."
            )

    @property
    def coordinate_columns(self) -> tuple[str, ...]:
        return tuple(self.space or ()) if self.time is None else (self.time,)

    @property
    def cluster_columns(self) -> tuple[str, ...]:
        return (self.groups,) if isinstance(self.groups, str) else tuple(self.groups or ())

    @property
    def columns(self) -> list[str]:
        named = (self.weights, self.offset, self.frequencies, self.strata)
        present = (name for name in named if name is not None)
        return [*self.cluster_columns, *present, *self.coordinate_columns]

    def joined(self, formula: Formula) -> "StudyDesign":
        """This design with the clusters that the formula names, or else its first fixed effect."""
        groups = formula.design.groups
        if self.groups is None:
            if not groups and self.space is None:
                groups = tuple(name for name in formula.design.fixed if name != self.time)[:1]
            return replace(self, groups=groups or None)
        if not {*self.cluster_columns, self.time}.issuperset(groups):
            raise OptionError(
                f"The formula clusters rows by {listed(groups)}, but groups={self.groups!r}. "
                "Keep one. For crossed clusters, name both in the same place."
            )
        return self

    def offset_terms(self, formula: Formula) -> tuple[Variable, ...]:
        """A term that is stated both ways counts once, as it does if it is written twice."""
        option = () if self.offset is None else (Variable.of_column(self.offset),)
        return tuple(dict.fromkeys((*formula.design.offsets, *option)))


def has_weight(name: str, table: Table) -> np.ndarray:
    """Which of the table's rows have any weight but zero."""
    return _numbers(Transform(Variable.of_column(name)), Rows(table, {}), "weights") != 0


def read_weights(name: str, rows: Rows) -> np.ndarray:
    """Positive weights, on their own scale."""
    weights = _numbers(Transform(Variable.of_column(name)), rows, "weights")
    for fault, bad in (("missing", np.isnan(weights)), ("negative", weights < 0)):
        if bad.any():
            raise DataError(
                f"weights={name!r} is {fault} in {bad.sum()} of {len(bad)} rows, such as "
                f"{weights[bad][0]:g}. Give each row a positive weight, or 0 to drop it."
            )
    return weights


def read_frequencies(name: str, rows: Rows) -> np.ndarray:
    """A count for every row of the table. Only rows that are not used may lack one."""
    values = _numbers(Transform(Variable.of_column(name)), Rows(rows.table, {}), "frequencies")
    values[np.isnan(values) & ~rows.used] = 0
    if (bad := ~_are_counts(values)).any():
        raise DataError(
            f"frequencies={name!r} needs counts (0, 1, 2, ...), but is missing, negative or "
            f"fractional in {bad.sum()} of {len(bad)} rows, such as {values[bad][0]:g}. Correct "
            "those rows, or use weights= for sampling weights."
        )
    if values.sum() > _MOST_OBSERVATIONS:
        raise DataError(
            f"frequencies={name!r} adds up to {values.sum():g} rows, which is too many to be "
            "counts. Check that column."
        )
    return values.round()


def read_counts(counts: Sequence[Variable], rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """The successes and the trials of a cbind(successes, failures) response."""
    successes, failures = (_numbers(Transform(variable), rows, "counts") for variable in counts)
    for variable, values in zip(counts, (successes, failures), strict=True):
        if (bad := ~_are_counts(values)).any():
            raise DataError(
                f"cbind(successes, failures) needs counts (0, 1, 2, ...), but {variable.name!r} is "
                f"negative or fractional in {bad.sum()} rows, such as {values[bad][0]:g}. "
                "Correct or remove those rows."
            )
    return successes.round(), successes.round() + failures.round()


def read_offset(terms: Sequence[Transform], rows: Rows) -> np.ndarray:
    return np.sum([_numbers(term, rows, "an offset") for term in terms], axis=0)


def _are_counts(values: np.ndarray) -> np.ndarray:
    # Counts that were recovered from proportions are whole only up to rounding.
    return (values.round() >= 0) & (np.abs(values - values.round()) <= 1e-6)


def _numbers(transform: Transform, rows: Rows, role: str) -> np.ndarray:
    """A variable that must be numeric and finite, with NaN where it is missing."""
    variable = transform.variable
    column, present = rows.evaluate(transform)
    if column.dtype.kind == "b":
        column = column.astype(float)
    feature = Feature.learn(variable, column)
    if feature.kind != "number":
        raise DataError(
            f"{variable.name!r} is used as {role}, but holds values such as "
            f"{odd_one(column)}. Convert it to numbers."
        )
    values = np.full(len(present), np.nan)
    values[present] = feature.encode(column)
    return values


def _column_name(option: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | np.integer):
        raise OptionError(
            f"{option}={shown(value)} must be the name of a column. "
            "Add the values to the data, and name that column."
        )
    return str(value)


def _cluster_names(groups: Any, time: Any) -> str | tuple[str, ...]:
    is_list = getattr(groups, "ndim", None) == 1 or isinstance(groups, list | tuple)
    # A longer list, or one of numbers, holds the labels themselves.
    if not (is_list and 0 < len(groups) < 10 and all(isinstance(name, str) for name in groups)):
        return _column_name("groups", groups)
    names = list(dict.fromkeys(map(str, groups)))
    if len(names) > 2:
        raise OptionError(
            f"Rows can be clustered by one column or two, not by {listed(names)}. Of nested ones, "
            "keep the outer. Of crossed ones, condition on the one with the fewest clusters."
        )
    if len(names) == 2 and time is not None:
        if str(time) not in names:
            raise OptionError(
                f"time= cannot be combined with crossed clusters ({listed(names)}). Give as "
                "groups= only the column that names each series, or leave time out."
            )
        names.remove(str(time))
    return names[0] if len(names) == 1 else tuple(names)


def _pair_of_names(space: Any) -> tuple[str, ...]:
    if getattr(space, "ndim", None) == 1 or isinstance(space, list | tuple):
        names = tuple(_column_name("space", name) for name in space) if len(space) == 2 else ()
        if len(set(names)) == 2:
            return names
    example = spelt(python='("east", "north")', r='c("east", "north")')
    raise OptionError(
        f"space={shown(space)} must name two different columns, as in space={example}. "
        "For places along one line, use time=."
    )
