"""Notice values and rows that would quietly spoil a test."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import spelt

_MISSING_CODE = re.compile(r"-?(9+[6-9]|99+\.9+|7{3,}|8{3,})")
_FEW_ROWS = 5
_MOST_APART = 0.1  # the largest share of the rows that can stand apart from the rest
_TIMES_FURTHER = 3
_FEWEST_REPEATED = 0.1  # as a share of the distinct rows
_TIMES_CHANCE = 10
_MOST_DISCRETE_VALUES = 20


def doubts_about_codes(name: str, values: np.ndarray) -> list[str]:
    """A warning for codes such as -999 far outside the other values."""
    if not any(map(_is_missing_code, (values.min(), values.max()))):
        return []
    others = np.unique(values).tolist()
    low, high = [], []
    while len(others) > 1 and others[0] < 0 and _is_missing_code(others[0]):
        low.append(others.pop(0))
    while len(others) > 1 and others[-1] > 0 and _is_missing_code(others[-1]):
        high.append(others.pop())
    far = 2 * (others[-1] - others[0])
    codes = [code for code in low if others[0] - code > far or others[0] >= 0]
    codes += [code for code in high if code - others[-1] > far and (far or code > 100)]
    if not codes:
        return []
    return [
        f"Column {name!r} has {np.isin(values, codes).sum()} values of {_numbers(codes)}, "
        "far from the rest. If that is a code for missing, mark it as missing."
    ]


def doubts_about_extremes(name: str, y: np.ndarray, scaled: np.ndarray) -> list[str]:
    """A warning if a few responses hold most of the variance of `scaled`, a version of `y`.

    Skewed responses are common, so the rows must stand apart, or else hold nearly all of it.
    """
    deviations = (scaled - np.median(scaled)) / (np.ptp(scaled) or 1)
    most = max(int(_MOST_APART * len(y)), min(_FEW_ROWS, len(y) // 5))
    rows = np.argsort(-np.abs(deviations), kind="stable")
    deviations = deviations[rows]
    # Entry k is the sum of squares that remains without the k furthest rows.
    sums, squares = (np.cumsum(deviations[::-1] ** power)[::-1] for power in (1, 2))
    remaining = (squares - sums**2 / np.arange(len(y), 0, -1))[: most + 1]
    if remaining[0] == 0:
        return []
    counts, share = np.arange(1, most + 1), 1 - remaining[1:] / remaining[0]
    distance = np.abs(deviations[: most + 1])
    are_apart = (distance[:-1] > _TIMES_FURTHER * distance[1:]) & (share > 0.5)
    are_apart &= distance[1:] > 0  # or they are merely the events of a rare outcome
    dominate = (counts <= min(_FEW_ROWS, len(y) / 20)) & (share > 0.9) & (distance[1:] > 0)
    if not (are_apart.any() or dominate.any()):
        return []
    count = counts[are_apart][-1] if are_apart.any() else counts[dominate][0]
    return [
        f"{count} of {len(y):,} rows hold {min(share[count - 1], 0.99):.0%} of the variance of "
        f"{name!r}, with values of {_numbers(y[rows[:count]])}, so the test has little power. "
        "If those are errors or codes for missing, mark them as missing. If they are real, "
        "consider a transform such as a logarithm."
    ]


def doubts_about_repeats(columns: Sequence[np.ndarray], units: np.ndarray | None) -> list[str]:
    """A warning if too many rows agree in every column for that to be chance.

    Copies within one of the `units` are harmless, since the test lets those rows covary.
    """
    n_rows = len(columns[0])
    pattern = np.zeros(n_rows, dtype=np.intp)
    for values in columns:
        pattern = pd.factorize(pattern * n_rows + pd.factorize(values)[0])[0]
        if (pattern.max() + 1) * (1 + _FEWEST_REPEATED) > n_rows:
            return []
    _, first, copies = np.unique(pattern, return_index=True, return_counts=True)
    if units is not None:
        copies = np.bincount(np.unique(pattern * n_rows + units) // n_rows)
    n_distinct, n_repeated = len(first), np.count_nonzero(copies > 1)
    counts = [np.unique(values[first], return_counts=True)[1] for values in columns]
    if max(map(len, counts)) <= _MOST_DISCRETE_VALUES:
        return []
    # How many pairs of the distinct rows would agree, were the columns shuffled apart.
    n_pairs = n_distinct * (n_distinct - 1) / 2
    chance = n_pairs * np.prod([np.sum(count * (count - 1) / 2) / n_pairs for count in counts])
    if n_repeated < max(_FEWEST_REPEATED * n_distinct, _TIMES_CHANCE * chance, 2 * _FEW_ROWS):
        return []
    remedy = spelt(python="drop_duplicates()", r="unique()")
    return [
        f"{n_rows - n_distinct:,} of {n_rows:,} rows repeat another row exactly, in every column "
        "used. That is too many for chance, and copies make p-values too small. If a merge made "
        f"them, remove them with {remedy}. If they share a subject, name it with groups=."
    ]


def _is_missing_code(value: float) -> bool:
    return bool(_MISSING_CODE.fullmatch(f"{value:.7g}" if value % 1 else f"{value:.0f}"))


def _numbers(values: Sequence[float] | np.ndarray) -> str:
    distinct = sorted(set(values), key=abs, reverse=True)
    more = " and others" if len(distinct) > _FEW_ROWS else ""
    return ", ".join(f"{value:.9g}" for value in distinct[:_FEW_ROWS]) + more
