"""A study's design as the user stated it, and the weights, offsets and trials that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import DataError, OptionError, shown, spelt
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from .feature import Feature
from .rows import Rows


@dataclass(frozen=True)
class StudyDesign:
    """The options that say how rows were sampled and how they depend on each other."""

    groups: str | None = None
    weights: str | None = None
    offset: str | None = None
    time: str | None = None
    space: Sequence[str] | None = None
    reach: Any = None

    def __post_init__(self) -> None:
        for option in ("groups", "weights", "offset", "time"):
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
        if self.reach is not None and not self.coordinate_columns:
            raise OptionError(
                f"reach={shown(self.reach)} says how far dependence extends in time or space. "
                "Add time= or space=, or leave reach out."
            )

    @property
    def coordinate_columns(self) -> tuple[str, ...]:
        return tuple(self.space or ()) if self.time is None else (self.time,)

    @property
    def columns(self) -> list[str]:
        named = (self.groups, self.weights, self.offset, *self.coordinate_columns)
        return [name for name in named if name is not None]

    def joined(self, formula: Formula) -> "StudyDesign":
        """This design with the clusters that the formula names."""
        groups = formula.design.groups
        if groups is not None and self.groups not in (None, groups):
            raise OptionError(
                f"The formula clusters rows by {groups!r}, but groups={self.groups!r}. Keep one."
            )
        return self if groups is None else replace(self, groups=groups)

    def offset_terms(self, formula: Formula) -> tuple[Variable, ...]:
        if self.offset is None:
            return formula.design.offsets
        term = Variable.of_column(self.offset)
        if term in formula.design.offsets:
            raise OptionError(
                f"offset={self.offset!r} is in the formula too, and would count twice. Keep one."
            )
        return (*formula.design.offsets, term)


def read_weights(name: str, rows: Rows) -> np.ndarray:
    """Weights that are not negative, on their own scale."""
    weights = _numbers(Transform(Variable.of_column(name)), rows, "weights")
    for fault, bad in (("missing", np.isnan(weights)), ("negative", weights < 0)):
        if bad.any():
            raise DataError(
                f"weights={name!r} is {fault} in {bad.sum()} of {len(bad)} rows, such as "
                f"{weights[bad][0]:g}. Give each row a positive weight, or 0 to drop it."
            )
    return weights


def read_counts(counts: Sequence[Variable], rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """The successes and the trials of a cbind(successes, failures) response."""
    successes, failures = (_numbers(Transform(variable), rows, "counts") for variable in counts)
    for variable, values in zip(counts, (successes, failures), strict=True):
        # Counts that were recovered from proportions are whole only up to rounding.
        bad = (values.round() < 0) | (np.abs(values - values.round()) > 1e-6)
        if bad.any():
            raise DataError(
                f"cbind(successes, failures) needs counts (0, 1, 2, ...), but {variable.name!r} is "
                f"negative or fractional in {bad.sum()} rows, such as {values[bad][0]:g}. "
                "Correct or remove those rows."
            )
    return successes.round(), successes.round() + failures.round()


def read_offset(terms: Sequence[Transform], rows: Rows) -> np.ndarray:
    return np.sum([_numbers(term, rows, "an offset") for term in terms], axis=0)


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
            f"{shown(column.iloc[0])}. Convert it to numbers."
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
