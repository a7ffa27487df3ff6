"""Whose follow-up the rows are, and how long it lasts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .dataset import Dataset

_MANY = 0.1  # of the rows
_N_TIMES = 40
_STILL_FOLLOWED = 0.9  # of the rows are in strata whose follow-up has not ended
_LAST_AT_RISK = 10  # rows


def with_spells_joined(data: Dataset) -> Dataset:
    """With no groups to name the person, join rows that continue one another unchanged.

    That leaves the partial likelihood as it is, even if two people are joined by coincidence.
    """
    if data.spells is None or data.groups or data.coordinate_columns:
        return data
    starts, stops = data.spells.T
    if not np.isin(starts, stops).any():
        return data
    design = [own for own in (data.weights, data.strata) if own is not None]
    unchanged = np.column_stack(
        [data.values, data.offsets, data.copies, data.baseline_codes, *design]
    )
    same = np.unique(unchanged, axis=0, return_inverse=True)[1].ravel()

    def keys(rows: np.ndarray, times: np.ndarray) -> pd.MultiIndex:
        """Rows that are alike and meet at one time are paired off in turn."""
        turn = pd.Series(rows).groupby([same[rows], times[rows]]).cumcount()
        return pd.MultiIndex.from_arrays([same[rows], times[rows], turn])

    last, censored = np.arange(data.n_rows), np.flatnonzero(data.y == 0)
    following = keys(last, starts).get_indexer(keys(censored, stops))
    last[censored[following >= 0]] = following[following >= 0]
    first = np.setdiff1d(np.arange(data.n_rows), following)
    while (last[last] != last).any():
        last = last[last]
    if len(first) == data.n_rows:
        return data
    spells = np.column_stack([starts[first], stops[last[first]]])
    return replace(data.subset(first), y=data.y[last[first]], spells=spells)


def is_first_spell(data: Dataset) -> np.ndarray:
    """A person whose follow-up is cut into spells counts once, as they were at first."""
    if data.spells is None or data.clusters is None:
        return np.ones(data.n_rows, dtype=bool)
    starts, stops = (pd.MultiIndex.from_arrays([data.clusters, ends]) for ends in data.spells.T)
    return ~starts.isin(stops)


def doubts_about_people(data: Dataset) -> list[str]:
    """A warning if every late entry could continue a censored row, and no groups say whose."""
    if data.spells is None or data.groups:
        return []
    starts, stops = data.spells.T
    entering = pd.Series(starts[starts > starts.min()]).value_counts()
    leaving = pd.Series(stops[data.y == 0]).value_counts().reindex(entering.index, fill_value=0)
    if entering.sum() < _MANY * data.n_rows or (entering > leaving).any():
        return []
    return [
        "The rows look like spells of the same people, but each counts here as a person of its "
        "own. Name the column that identifies the people with groups=."
    ]


def stratifies(data: Dataset, column: int) -> bool:
    """Whether a feature changes only from one baseline hazard to another."""
    baselines = data.baseline_codes
    first_rows = np.unique(baselines, return_index=True)[1]
    return bool((data.values[first_rows, column][baselines] == data.values[:, column]).all())


def last_times(data: Dataset) -> pd.Series:
    """When follow-up ends in each baseline's stratum."""
    assert data.spells is not None
    return pd.Series(data.spells[:, 1]).groupby(data.baseline_codes).max()


def end_of_follow_up(data: Dataset) -> float:
    """The time after which the data say nothing of survival."""
    by_row = last_times(data).loc[data.baseline_codes]
    return float(by_row.quantile(1 - _STILL_FOLLOWED, interpolation="lower"))


def default_times(data: Dataset) -> np.ndarray:
    """Times of events, from early on until few rows are left."""
    assert data.spells is not None
    stops, few = data.spells[:, 1], min(_LAST_AT_RISK, data.n_observations // 4)
    order = np.argsort(-stops)
    last = stops[order[np.searchsorted(data.copies[order].cumsum(), few)]]
    events = np.unique(stops[data.y > 0])
    events = events[: max(np.searchsorted(events, min(last, end_of_follow_up(data)), "right"), 1)]
    # Half go by the events and half by the clock, so that neither end is coarse.
    even = np.searchsorted(events, np.linspace(events[0], events[-1], _N_TIMES // 2))
    ranked = np.linspace(0, len(events) - 1, _N_TIMES // 2).round().astype(int)
    return events if len(events) <= _N_TIMES else events[np.union1d(even, ranked)]
