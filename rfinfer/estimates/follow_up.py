"""The times at which survival is estimated."""

from typing import Any

import numpy as np
import pandas as pd

from ..data import Dataset, follow_up_times

_N_TIMES = 40
_STILL_FOLLOWED = 0.9  # of the rows are in strata whose follow-up has not ended
_LAST_AT_RISK = 10  # rows


def times_for(data: Dataset, given: Any) -> np.ndarray:
    """Those given, or else times of events from early on until few rows are left."""
    assert data.spells is not None
    if given is None:
        stops = data.spells[:, 1]
        order = np.argsort(-stops)
        few = min(_LAST_AT_RISK, data.n_observations // 4)
        last = min(stops[order[np.searchsorted(data.copies[order].cumsum(), few)]], end_of(data))
        events = np.unique(stops[data.y > 0])
        events = events[: max(np.searchsorted(events, last, "right"), 1)]
        # Half go by the events and half by the clock, so that neither end is coarse.
        even = np.searchsorted(events, np.linspace(events[0], events[-1], _N_TIMES // 2))
        ranked = np.linspace(0, len(events) - 1, _N_TIMES // 2).round().astype(int)
        return events if len(events) <= _N_TIMES else events[np.union1d(even, ranked)]
    return np.array(follow_up_times(data, given))


def end_of(data: Dataset) -> float:
    """The time after which the data say nothing of survival."""
    assert data.spells is not None
    stops = pd.Series(data.spells[:, 1])
    ends = stops.groupby(data.baseline_codes).transform("max")
    return float(ends.quantile(1 - _STILL_FOLLOWED, interpolation="lower"))
