"""Time zones and pandas's scalars as plain fields, since their pickles vary with pandas."""

import datetime
import zoneinfo
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd


def described(value: Any) -> tuple[str | None, dict[str, Any]]:
    """The value's kind and fields, or no kind if it is none of these."""
    if isinstance(value, datetime.tzinfo):
        return _described_zone(value)
    if isinstance(value, datetime.datetime) and value is not pd.NaT:
        return "timestamp", {"utc": pd.Timestamp(value).to_datetime64(), "zone": value.tzinfo}
    if isinstance(value, pd.Timedelta):
        return "timedelta", {"value": value.to_timedelta64()}
    if isinstance(value, pd.Interval):
        return "interval", {"left": value.left, "right": value.right, "closed": value.closed}
    return None, {}


def _described_zone(zone: datetime.tzinfo) -> tuple[str | None, dict[str, Any]]:
    # zoneinfo, pytz and dateutil each keep the name in a place of their own.
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    name = name or str(getattr(zone, "_filename", "")).rpartition("zoneinfo/")[2]
    if name and not name.startswith("/"):
        return "named zone", {"key": name}
    if (offset := zone.utcoffset(None)) is not None:
        return "fixed zone", {"seconds": offset.total_seconds()}
    return None, {}


def _timestamp(utc: np.datetime64, zone: datetime.tzinfo | None) -> pd.Timestamp:
    moment = pd.Timestamp(utc)
    return moment if zone is None else moment.tz_localize("UTC").tz_convert(zone)


BUILDERS: dict[str, Callable[..., Any]] = {
    "named zone": zoneinfo.ZoneInfo,
    "fixed zone": lambda seconds: datetime.timezone(datetime.timedelta(seconds=seconds)),
    "timestamp": _timestamp,
    "timedelta": pd.Timedelta,
    "interval": pd.Interval,
}
