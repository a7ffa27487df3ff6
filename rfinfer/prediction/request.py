"""Check what `predict` is asked for, and code the rows that it is asked about."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..data import Dataset, Table, follow_up_times, load_new, new_baselines, new_fixed, new_offsets
from ..data.spells import last_times
from ..errors import OptionError, listed, shown, warn

_MOST_CHANCES = 25_000_000  # of survival, in one table


class Request(NamedTuple):
    times: list[float] | None
    interval: float | None
    variance: str | None


class NewRows(NamedTuple):
    """The complete rows. Only `complete` and `index` have an entry for the others too."""

    points: np.ndarray
    offset: np.ndarray
    baselines: np.ndarray
    levels: np.ndarray  # of any fixed effects
    complete: np.ndarray
    index: Any = None


def in_a_call(data: Dataset) -> str:
    """The family, as the user asked for it."""
    return "a Surv response" if data.family_type.reads == "spells" else f'family="{data.family}"'


def checked_request(
    data: Dataset, times: Any, interval: float | None, variance: str | None
) -> Request:
    if interval is not None and data.family_type.reads != "amounts":
        raise OptionError(
            f"Predictions for {in_a_call(data)} have no intervals. Leave interval "
            "out, or ask for a feature's effect, which has them."
        )
    if interval is not None and data.fixed_columns:
        raise OptionError(
            "Predictions have no intervals with fixed(), because the forest's variance leaves out "
            "the error of the intercepts. Leave interval out, or ask for a feature's effect."
        )
    if interval is not None and data.crossed is not None:
        raise OptionError(
            "Predictions have no intervals with crossed clusters, because no two halves of the "
            "rows are independent. Leave interval out, or ask for a feature's effect."
        )
    return Request(None if times is None else _checked_times(data, times), interval, variance)


def _checked_times(data: Dataset, times: Any) -> list[float]:
    if data.spells is None:
        raise OptionError(
            f"times={shown(times)} needs a Surv(time, event) response, but this model's is "
            f"{data.response.name!r}. Leave times out."
        )
    if data.competing:
        warn(data.competing)
    return follow_up_times(data, times)


def _warn_of_late_times(data: Dataset, baselines: np.ndarray, times: list[float]) -> None:
    ends = last_times(data)
    last, where = ends.loc[baselines].min(), " in one stratum" * (len(ends) > 1)
    if late := [time for time in times if time > last]:
        warn(
            f"Follow-up ends at {last:g}{where}, so survival at {listed(late)} is unknown. "
            "It is given as at the end of follow-up, which is likely too high."
        )


def rows_to_predict(
    data: Dataset, table: Table | None, namespace: Mapping[str, Any], request: Request
) -> NewRows:
    """The rows of `table`, or without one those that were fitted, in their first order."""
    new = _fitted_rows(data) if table is None else _new_rows(data, table, namespace, request)
    if request.times is not None:
        remedy = "Ask for fewer times, or predict the rows in parts."
        limits.check(len(new.complete) * len(request.times), _MOST_CHANCES, "rows x times", remedy)
        _warn_of_late_times(data, new.baselines, request.times)
    return new


def _fitted_rows(data: Dataset) -> NewRows:
    rows = data.source_rows.argsort()
    offset, baselines = data.offsets[rows], data.baseline_codes[rows]
    return NewRows(
        data.values[rows],
        offset,
        baselines,
        data.fixed_codes[rows],
        np.ones(data.n_rows, dtype=bool),
    )


def _new_rows(
    data: Dataset, table: Table, namespace: Mapping[str, Any], request: Request
) -> NewRows:
    points, has_features = load_new(data, table, namespace)
    complete, needed = has_features, ["features"]
    offset, baselines = np.zeros(len(complete)), np.zeros(len(complete), np.intp)
    if (given := new_offsets(data, table, namespace)) is not None:
        offset, complete, needed = given, complete & ~np.isnan(given), [*needed, "offsets"]
    if request.times and (given := new_baselines(data, table, namespace)) is not None:
        baselines, complete, needed = given, complete & (given >= 0), [*needed, "strata"]
    levels = np.empty((len(complete), 0), np.intp)
    if (given := new_fixed(data, table)) is not None:
        levels, complete = given, complete & (given >= 0).all(axis=1)
        needed.append("fixed effects")
    if gaps := np.count_nonzero(~complete):
        what = " or ".join(needed)
        warn(f"{gaps} of {len(complete)} rows have missing {what}, and get no prediction.")
    offset, baselines, levels = offset[complete], baselines[complete], levels[complete]
    return NewRows(points[complete[has_features]], offset, baselines, levels, complete, table.index)
