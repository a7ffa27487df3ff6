"""Place rows in time or space, and read and write distances in the user's units."""

import datetime
import numbers
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import DataError, OptionError, listed, shown
from ..formula import Variable
from .feature import Feature
from .rows import Rows
from .text import odd_one

FEWEST_STRETCHES = 5

_LONGITUDE = re.compile(r"(?i:(?<![a-z])(lon|long|lng)(?![a-z])|longitude)|[a-z]Long?$")
_LATITUDE = re.compile(r"(?i:(?<![a-z])lat(?![a-z])|latitude)|[a-z]Lat$")
_KM_PER_DEGREE = 111.2
_WIDEST_FAITHFUL_MAP = 60  # degrees from the centre, where distances stretch by up to 21%
_SECONDS = {"days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1}


class Places(NamedTuple):
    """`unit` is "own" for plain numbers, "seconds" for times, or "degrees" of arc."""

    values: np.ndarray  # (row, 1 or 2)
    unit: str


def read_places(names: tuple[str, ...], rows: Rows) -> Places:
    """The coordinates as they stand. Degrees come as longitude, then latitude."""
    option, kinds = ("time", "numbers or dates") if len(names) == 1 else ("space", "numbers")
    columns = []
    for name in names:
        column = rows.column(name)
        feature = Feature.learn(Variable.of_column(name), column)
        if feature.labels or (option == "space" and feature.kind != "number"):
            raise DataError(
                f"{option}= needs {kinds}, but {name!r} holds values such as "
                f"{odd_one(column)}. Convert it, or use groups= if it labels clusters."
            )
        columns.append(feature.encode(column))
    values = np.column_stack(columns)
    if option == "time":
        return Places(values, "own" if feature.kind == "number" else "seconds")
    for east, north in ((0, 1), (1, 0)):
        is_named_so = _LONGITUDE.search(names[east]) and _LATITUDE.search(names[north])
        if is_named_so and (np.abs(values[:, [east, north]]) <= (360, 90)).all():
            return Places(values[:, [east, north]], "degrees")
    return Places(values, "own")


def flattened(places: Places, doubts: list[str]) -> Places:
    """Coordinates in which distance is Euclidean.

    Degrees go onto an azimuthal equidistant map about the sites' centre. Unlike a scaling
    of longitude, it works across the date line and at the poles.
    """
    if places.unit != "degrees":
        return places
    longitude, latitude = np.radians(places.values.T)
    ring = np.cos(latitude)
    sites = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    x, y, z = sites.mean(axis=0)
    turn, tilt = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    east = np.array([-np.sin(turn), np.cos(turn), 0])
    up = np.array([np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)])
    eastward, northward = sites @ east, sites @ np.cross(up, east)
    arc = np.degrees(np.arctan2(np.hypot(eastward, northward), sites @ up))
    if np.quantile(arc, 0.9) > _WIDEST_FAITHFUL_MAP:
        doubts.append(
            "The sites span much of the globe, so a flat map overstates distances between the "
            "outer ones, and may miss their dependence. Check the result with a longer reach, "
            "or with groups= for large regions."
        )
    bearing = np.arctan2(northward, eastward)
    return Places(np.column_stack([arc * np.cos(bearing), arc * np.sin(bearing)]), "degrees")


def checked_reach(
    reach: Any, places: Places, names: tuple[str, ...], clusters: np.ndarray | None
) -> float | None:
    """The reach in the coordinates' units, if enough of the data lie further apart than it."""
    series = np.zeros(len(places.values)) if clusters is None else clusters

    def count_distinct(cells: np.ndarray) -> int:
        return len(np.unique(np.column_stack([series, cells]), axis=0))

    if (count := count_distinct(places.values)) < FEWEST_STRETCHES:
        raise DataError(
            f"The rows lie at only {count} different values of {listed(names)}, and at least "
            f"{FEWEST_STRETCHES} are needed. With so few, condition on them instead."
        )
    if reach is None:
        return None
    distance = _as_distance(reach, places)
    # A reach too short to matter must not overflow the division.
    side = max(distance, 1e-12 * np.ptp(places.values))
    count = count_distinct((places.values - places.values.min(axis=0)) // side)
    if count < FEWEST_STRETCHES:
        raise OptionError(
            f"reach={format_distance(distance, places.unit)} leaves too little independent "
            f"information: the rows fill {count} stretches of that size, and at least "
            f"{FEWEST_STRETCHES} are needed. Use a shorter reach, or leave it out."
        )
    return distance


def format_distance(distance: float, unit: str) -> str:
    if unit == "degrees":
        return f"{_rounded(distance)} degrees ({_rounded(distance * _KM_PER_DEGREE)} km)"
    if unit == "own":
        return _rounded(distance)
    name = next((name for name, size in _SECONDS.items() if distance >= size), "seconds")
    amount = _rounded(distance / _SECONDS[name])
    return f"{amount} {name.removesuffix('s') if amount == '1' else name}"


def _rounded(number: float) -> str:
    return f"{float(f'{number:.3g}'):.12g}"


def _as_distance(reach: Any, places: Places) -> float:
    # numpy counts its durations as integers.
    is_duration = isinstance(reach, datetime.timedelta | np.timedelta64)
    is_number = isinstance(reach, numbers.Real) and not (is_duration or isinstance(reach, bool))
    distance, allowed = np.nan, "a positive number, in the columns' units"
    if places.unit != "seconds":
        distance = float(reach) if is_number else np.nan
    else:
        allowed = 'a positive duration with its unit, such as "30 days" or "6 hours"'
        steps = np.diff(np.unique(places.values))
        # Only daily data have an evident unit. A change of clocks moves a step by an hour.
        if is_number and len(steps) and abs(steps.min() - _SECONDS["days"]) <= _SECONDS["hours"]:
            distance = float(reach) * _SECONDS["days"]
        elif is_duration or (isinstance(reach, str) and re.search("[a-zA-Z:]", reach)):
            with suppress(ValueError, OverflowError):
                distance = pd.Timedelta(reach) / pd.Timedelta(seconds=1)
    if not 0 < distance < np.inf:
        raise OptionError(f"reach={shown(reach)} is not allowed. Use {allowed}.")
    return distance
