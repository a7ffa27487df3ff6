"""Read what is asked: which features, at which values, and on which scale."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from .. import limits
from ..data import Dataset, Feature, follow_up_times
from ..data.spells import default_times
from ..errors import OptionError, listed, shown
from ..grid.given import read_values
from ..options import choice

_MOST_LEVELS = 5  # of a number, which then gets no curve
_MOST_DISCRETE = 30
_ROWS_PER_VALUE = 4
BULK = (0.025, 0.975)
_POINTS_ON_A_CURVE = 30
_CURVES = (0.1, 0.5, 0.9)  # the quantiles of a number that get a curve each
_MOST_ESTIMATES = 20_000
_MOST_PAIRS = 1_000
_MOST_TIMES_BY_ROWS = 10_000_000
_MOST_ROWS_AVERAGED = 50_000  # about the largest sample that an adjustment learns from
_SECONDS_PER_DAY = 86_400


def has_levels(data: Dataset, column: int) -> bool:
    """Whether each value gets a free parameter of its own."""
    values = data.values[:, column]
    is_few = len(set(values[:200].tolist())) <= _MOST_LEVELS
    return bool(data.features[column].labels) or (is_few and len(set(values)) <= _MOST_LEVELS)


def is_discrete(data: Dataset, column: int) -> bool:
    """Whether the values are few, with some rows at each."""
    most = min(_MOST_DISCRETE, data.n_rows / _ROWS_PER_VALUE)
    return has_levels(data, column) or len(np.unique(data.values[:, column])) <= most


def in_steps(data: Dataset, column: int) -> np.ndarray:
    """A feature's values in the units that its slope is per: its own, or days."""
    is_number = data.features[column].kind == "number"
    return data.values[:, column] / (1 if is_number else _SECONDS_PER_DAY)


@dataclass(frozen=True)
class Question:
    """Coded values. A slope has no `values`, and a contrast has `references`, one for each.

    Each point has an estimate for each of the `outcomes`, which code the classes or the times.
    """

    column: int
    by: tuple[int, ...]
    values: np.ndarray | None
    by_values: tuple[np.ndarray, ...]
    is_chosen: bool  # whether the user gave any values
    scale: str
    is_on_link: bool
    outcome: Feature | None
    outcomes: np.ndarray
    is_effect: bool = False
    references: np.ndarray | None = None
    has_pairs: bool = False
    is_one_comparison: bool = False  # of links, so that no other level can leak into it

    @classmethod
    def of_effect(
        cls, data: Dataset, columns: Sequence[int], values: Any, scale: Any, times: Any
    ) -> "Question":
        (column, *by), given = columns, _given(data, values, columns, columns[0])
        is_on_link = choice("scale", scale, ("response", "link")) == "link"
        outcome, outcomes = _outcomes(data, is_on_link, times, 'Use scale="response"')
        is_over_time = bool(outcome and not outcome.labels) and len(outcomes) > _MOST_LEVELS
        own = given.get(column, (_some if is_over_time else _spread)(data, column))
        is_curve = is_over_time or not is_discrete(data, column)
        by_values = _by_values(data, by, given, is_curve, outcome is not None)
        return cls(
            column, tuple(by), own, by_values, bool(given), scale, is_on_link, outcome, outcomes,
            is_effect=True,
        )  # fmt: skip

    @classmethod
    def of_contrast(
        cls,
        data: Dataset,
        columns: Sequence[int],
        scale: Any,
        times: Any,
        values: Any = None,
        reference: Any = None,
        pairs: bool = False,
    ) -> "Question":
        (column, *by), scale = columns, choice("scale", scale, ("link", "difference", "ratio"))
        given = _given(data, values, columns, by[0] if by else column)
        is_on_link = scale in data.family_type.scales_of_link
        if scale == "ratio" and data.y.min() < 0:
            raise OptionError(
                f'scale="ratio" needs a response that is never negative, but {data.response.name} '
                f'falls to {data.y.min():g}. Use scale="difference".'
            )
        outcome, outcomes = _outcomes(data, is_on_link, times, 'Add scale="difference"')
        own, bases = (_paired if pairs else _compared)(data, column, given, reference)
        by_values = _by_values(data, by, given, False, len(outcomes) > _MOST_LEVELS)
        is_one = own is None or len(np.unique(data.values[:, column])) == 2
        return cls(
            column, tuple(by), own, by_values, bool(given), scale, is_on_link, outcome, outcomes,
            references=bases, has_pairs=pairs,
            is_one_comparison=is_one and is_on_link and not by and scale != "difference",
        )  # fmt: skip

    def __post_init__(self) -> None:
        count = math.prod(len(v) for v in (self.values, *self.by_values) if v is not None)
        remedy = "Choose fewer with values=" + " or times=" * (self.times is not None) + "."
        limits.check(count, limits.GRID_POINTS, "estimates", remedy)
        limits.check(count * self.n_outcomes, _MOST_ESTIMATES, "estimates", remedy)

    @property
    def is_slope(self) -> bool:
        return self.values is None

    @property
    def columns(self) -> list[int]:
        return [self.column, *self.by]

    @property
    def n_outcomes(self) -> int:
        return len(self.outcomes)

    @property
    def times(self) -> np.ndarray | None:
        return self.outcomes if self.outcome and not self.outcome.labels else None

    @property
    def points(self) -> np.ndarray:
        """(point, column), with the feature varying fastest. A slope's feature is NaN."""
        own = np.array([np.nan]) if self.values is None else self.values
        grids = np.meshgrid(*self.by_values[::-1], own, indexing="ij")
        return np.column_stack([grid.ravel() for grid in grids[::-1]])

    @property
    def bases(self) -> np.ndarray:
        """What each point is compared with, or else the point itself."""
        points = self.points
        if self.references is not None:
            points[:, 0] = np.resize(self.references, len(points))
        return points


def _outcomes(
    data: Dataset, is_on_link: bool, times: Any, to_get_survival: str
) -> tuple[Feature | None, np.ndarray]:
    is_over_time = data.family_type.reads == "spells"
    if is_over_time and not is_on_link:
        found = default_times(data) if times is None else np.array(follow_up_times(data, times))
        size = len(found) * min(data.n_rows, _MOST_ROWS_AVERAGED)
        limits.check(size, _MOST_TIMES_BY_ROWS, "times x rows", "Ask for fewer times at once.")
        return Feature("time", "number"), found
    if times is not None:
        remedy = f"{to_get_survival}, or leave" if is_over_time else "Leave"
        raise OptionError(
            f"times={shown(times)} is for the chance of survival, with a Surv(time, event) "
            f"response. {remedy} times out."
        )
    if (classes := data.likelihood().classes_reported(is_on_link)) is None:
        return None, np.zeros(1)
    labels, kind = data.response_labels, "ordinal" if data.family_type.is_ordered else "category"
    return Feature("class", kind, labels, tuple(range(len(labels)))), classes


def _compared(
    data: Dataset, column: int, given: dict[int, np.ndarray], reference: Any
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The values and their references, or neither for a slope."""
    feature, usual = data.features[column], _spread(data, column)
    is_category = bool(feature.labels) or len(usual) == 2
    if not is_category and reference is None and column not in given:
        return None, None
    own = given.get(column, usual)
    base = usual[0] if is_category else own[0]
    if reference is not None:
        coded = read_values("reference", {feature.name: reference}, data, [])[column]
        if len(coded) != 1:
            raise OptionError(
                f"reference={shown(reference)} must be one value of {feature.name!r}."
            )
        base = coded[0]
    if not (own != base).any():
        raise OptionError(
            "values= leaves nothing to compare with the reference, "
            f"{feature.format(own[:1])[0]}. Give another value too."
        )
    return own[own != base], np.full(np.sum(own != base), base)


def _paired(
    data: Dataset, column: int, given: dict[int, np.ndarray], reference: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Each level against every earlier one."""
    name, levels = data.features[column].name, given.get(column, _spread(data, column))
    if reference is not None:
        raise OptionError(
            f"reference={shown(reference)} has no place among all the pairs. Leave one out."
        )
    if len(levels) < 2 or not (column in given or is_discrete(data, column)):
        raise OptionError(f"Pairs need two or more levels of {name!r}. Give some with values=.")
    remedy = f"Choose some levels of {name!r} with values=."
    limits.check(math.comb(len(levels), 2), _MOST_PAIRS, "pairs", remedy)
    earlier, later = np.array(list(combinations(levels, 2))).T
    return later, earlier


def _by_values(
    data: Dataset, by: list[int], given: dict[int, np.ndarray], is_curve: bool, is_long: bool
) -> tuple[np.ndarray, ...]:
    """Beside a curve, a number gets a few values. So does a second `by`."""
    found = []
    for place, column in enumerate(by):
        has_many = is_long or len(np.unique(data.values[:, column])) > _MOST_DISCRETE
        is_thinned = place > 0 or (is_curve and has_many)
        found.append(given.get(column, (_some if is_thinned else _spread)(data, column)))
    return tuple(found)


def _given(
    data: Dataset, values: Any, columns: Sequence[int], default: int
) -> dict[int, np.ndarray]:
    if values is None:
        return {}
    named = values if isinstance(values, Mapping) else {data.features[default].name: values}
    coded = read_values("values", named, data, [])
    if others := [data.features[column].name for column in coded if column not in columns]:
        raise OptionError(
            f"values= names {listed(others)}, which is neither the feature nor by=. "
            "The other features are averaged over, so leave it out."
        )
    return coded


def _quantiles(data: Dataset, column: int, shares: Any, method: str = "linear") -> np.ndarray:
    """As numpy's would be, for the table with all its copies."""
    values = data.values[:, column]
    order = values.argsort()
    ends = data.copies[order].cumsum()
    places = np.asarray(shares) * (ends[-1] - 1)
    places = places.round() if method == "nearest" else places
    low, high = (
        values[order[np.searchsorted(ends, f(places), "right")]] for f in (np.floor, np.ceil)
    )
    return low + (high - low) * (places % 1)


def _some(data: Dataset, column: int) -> np.ndarray:
    """Every level, or a low, a middle and a high value."""
    if has_levels(data, column):
        return _spread(data, column)
    return np.unique(_quantiles(data, column, _CURVES, "nearest"))


def _spread(data: Dataset, column: int) -> np.ndarray:
    """Every value of a discrete feature in order, or else points across its bulk."""
    feature, values = data.features[column], data.values[:, column]
    if feature.labels:
        order = np.array(feature.display_order, dtype=float)
        return order[np.isin(order, values)]
    if len(distinct := np.unique(values)) <= _MOST_DISCRETE:
        return distinct
    shares = np.linspace(*BULK, _POINTS_ON_A_CURVE)
    low, high = _quantiles(data, column, BULK)
    if low == high:
        low, high = values.min(), values.max()
    # Even steps would skip a skewed feature's mass, and quantiles its tail.
    return (np.linspace(low, high, len(shares)) + _quantiles(data, column, shares)) / 2
