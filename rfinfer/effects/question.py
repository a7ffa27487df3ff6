"""Read what is asked: which features, at which values, and whether the data reach them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..data import Dataset
from ..errors import OptionError, listed, shown
from ..grid.given import read_values

_MOST_DISCRETE = 30
_ROWS_PER_VALUE = 4
_BULK = (0.025, 0.975)
_POINTS_ON_A_CURVE = 30
_CURVES = (0.1, 0.5, 0.9)  # the quantiles of a numeric `by` that get a curve each
_NEARBY = 0.1, 0.25  # of a feature's bulk, alone and beside another number


def is_discrete(data: Dataset, column: int) -> bool:
    """Whether each value gets a parameter of its own, which takes some rows at each."""
    count = len(np.unique(data.values[:, column]))
    repeats = count <= max(4, min(_MOST_DISCRETE, data.n_rows / _ROWS_PER_VALUE))
    return bool(data.features[column].labels) or repeats


@dataclass(frozen=True)
class Question:
    """Coded values. A slope has no `values`, and an effect no `reference`."""

    column: int
    by: int | None
    values: np.ndarray | None
    by_values: np.ndarray | None
    reference: float | None
    asked: frozenset[int]  # the columns whose values the user chose

    @classmethod
    def of_effect(cls, data: Dataset, column: int, by: int | None, values: Any) -> "Question":
        given = _given(data, values, [column, by], column)
        own = given.get(column, _spread(data, column))
        by_values = None
        if by is not None:
            quantiles = np.unique(np.quantile(data.values[:, by], _CURVES, method="nearest"))
            has_many = (
                not data.features[by].labels and len(np.unique(data.values[:, by])) > _MOST_DISCRETE
            )
            is_surface = has_many and not is_discrete(data, column)
            by_values = given.get(by, quantiles if is_surface else _spread(data, by))
        return cls(column, by, own, by_values, None, frozenset(given))

    @classmethod
    def of_contrast(
        cls, data: Dataset, column: int, by: int | None, values: Any, reference: Any
    ) -> "Question":
        given, feature = (
            _given(data, values, [column, by], column if by is None else by),
            data.features[column],
        )
        by_values = None if by is None else given.get(by, _spread(data, by))
        has_levels = feature.labels or len(np.unique(data.values[:, column])) == 2
        if not has_levels and reference is None and column not in given:
            return cls(column, by, None, by_values, None, frozenset(given))

        own = given.get(column, _spread(data, column))
        base = _spread(data, column)[0] if has_levels else own[0]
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
        return cls(column, by, own[own != base], by_values, float(base), frozenset(given))

    def __post_init__(self) -> None:
        sizes = [len(values) for values in (self.values, self.by_values) if values is not None]
        remedy = "Choose fewer with values=."
        limits.check(int(np.prod(sizes)), limits.GRID_POINTS, "estimates", remedy)

    @property
    def columns(self) -> list[int]:
        return [self.column] if self.by is None else [self.column, self.by]

    @property
    def points(self) -> np.ndarray:
        """(estimate, column), with the feature varying fastest. A slope's feature is NaN."""
        own = np.array([np.nan]) if self.values is None else self.values
        if self.by_values is None:
            return own[:, None].copy()
        return np.column_stack([np.tile(own, len(self.by_values)), self.by_values.repeat(len(own))])


def has_rows_nearby(data: Dataset, columns: list[int], points: np.ndarray) -> np.ndarray:
    """Whether rows lie at each point's discrete values, and on both sides of its numbers."""
    numeric = [place for place, column in enumerate(columns) if not is_discrete(data, column)]
    values, found = data.values[:, columns], []
    bulk = np.ptp(np.quantile(values, _BULK, axis=0), axis=0)
    reach = np.where(bulk > 0, bulk, np.ptp(values, axis=0)) * _NEARBY[len(numeric) > 1]
    reach[[place for place in range(len(columns)) if place not in numeric]] = 0
    for point in points:
        gaps = np.nan_to_num(values - point)
        is_near = np.abs(gaps) <= reach
        alike = gaps[is_near[:, reach == 0].all(axis=1)]
        is_inside = (alike >= 0).any(axis=0).all() and (alike <= 0).any(axis=0).all()
        found.append(is_inside and is_near.all(axis=1).any())
    return np.array(found)


def _given(
    data: Dataset, values: Any, columns: list[int | None], default: int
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


def _spread(data: Dataset, column: int) -> np.ndarray:
    """Every value of a discrete feature in order, or else points across its bulk."""
    feature, values = data.features[column], data.values[:, column]
    if feature.labels:
        order = np.array(feature.display_order, dtype=float)
        return order[np.isin(order, values)]
    if len(distinct := np.unique(values)) <= _MOST_DISCRETE:
        return distinct
    shares = np.linspace(*_BULK, _POINTS_ON_A_CURVE)
    low, high = np.quantile(values, _BULK)
    if low == high:
        low, high = values.min(), values.max()
    # Even steps would skip a skewed feature's mass, and quantiles its tail.
    return (np.linspace(low, high, len(shares)) + np.quantile(values, shares)) / 2
