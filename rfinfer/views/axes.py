"""A feature as the axis of a plot, in the data's own units."""

from dataclasses import dataclass

import numpy as np

from ..data import Feature

MOST_LINES = 8  # as many as there are colours that everyone can tell apart
MOST_VALUES_AS_POINTS = 5  # a number with so few values gets a tick at each

_SECONDS_IN = {"days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1}


@dataclass(frozen=True)
class AxisView:
    """A `continuous` axis has positions in its own units. Others are 0, 1, ..., each labelled.

    If it `is_date`, positions are days since 1970-01-01 on the data's own clock.
    """

    title: str
    positions: np.ndarray
    labels: list[str]
    continuous: bool
    is_date: bool = False


NO_AXIS = AxisView("", np.zeros(1), [""], False)


def labelled_axis(title: str, labels: list[str]) -> AxisView:
    return AxisView(title, np.arange(len(labels), dtype=float), labels, False)


def continuous_axis(
    feature: Feature, codes: np.ndarray, rows: np.ndarray
) -> tuple[AxisView, np.ndarray]:
    """An axis through these codes, and the positions on it of the coded `rows`."""
    title, both = feature.name, np.concatenate([codes, rows])
    if feature.kind == "datetime":
        clock = feature.decode(both).dt.tz_localize(None).to_numpy()
        both = (clock - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
    elif feature.kind == "duration":
        longest = np.abs(codes).max()
        unit = next((unit for unit, size in _SECONDS_IN.items() if longest >= 3 * size), "seconds")
        title, both = f"{title} ({unit})", both / _SECONDS_IN[unit]
    axis = AxisView(
        title, both[: len(codes)], feature.format(codes), True, feature.kind == "datetime"
    )
    return axis, both[len(codes) :]
