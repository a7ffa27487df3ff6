"""Notice values and rows that would quietly spoil a test."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..errors import Doubt, listed, spelt

_MISSING_CODE = re.compile(r"-?(9+[6-9]|99+\.9+|7{3,}|8{3,})")
_FEW_ROWS = 5
_MOST_APART = 0.1  # the largest share of the rows that can stand apart from the rest
_TIMES_FURTHER = 3
_FEWEST_REPEATED = 0.1  # as a share of the distinct rows
_TIMES_CHANCE = 10
_MOST_DISCRETE_VALUES = 20
_MOST_CELLS_A_ROW = 4


def doubts_about_codes(name: str, values: np.ndarray, copies: np.ndarray) -> list[str]:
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
        f"Column {name!r} has {np.isin(values, codes) @ copies:.0f} values of {_numbers(codes)}, "
        "far from the rest. If that is a code for missing, mark it as missing."
    ]


def doubts_about_extremes(
    name: str, y: np.ndarray, scaled: np.ndarray, copies: np.ndarray
) -> list[str]:
    """A warning if a few responses hold most of the variance of `scaled`, a version of `y`.

    Skewed responses are common, so the rows must stand apart, or else hold nearly all of it.
    """
    total = int(copies.sum())
    deviations = (scaled - _median(scaled, copies)) / (np.ptp(scaled) or 1)
    rows = np.argsort(-np.abs(deviations), kind="stable")
    deviations, copies = deviations[rows], copies[rows]
    counts = copies.cumsum()
    counts = counts[counts <= max(int(_MOST_APART * total), min(_FEW_ROWS, total // 5))]
    # Entry k is the sum of squares that remains without the k furthest rows.
    sizes, sums, squares = (np.cumsum((copies * deviations**p)[::-1])[::-1] for p in (0, 1, 2))
    remaining = (squares - sums**2 / sizes)[: len(counts) + 1]
    if remaining[0] == 0:
        return []
    share, distance = 1 - remaining[1:] / remaining[0], np.abs(deviations[: len(counts) + 1])
    are_apart = (distance[:-1] > _TIMES_FURTHER * distance[1:]) & (share > 0.5)
    are_apart &= distance[1:] > 0  # or they are merely the events of a rare outcome
    dominate = (counts <= min(_FEW_ROWS, total / 20)) & (share > 0.9) & (distance[1:] > 0)
    if not (are_apart.any() or dominate.any()):
        return []
    last = np.flatnonzero(are_apart)[-1] if are_apart.any() else np.flatnonzero(dominate)[0]
    text = (
        f"{counts[last]:.0f} of {total:,} rows hold {min(share[last], 0.99):.0%} of the variance "
        f"of {name!r}, with values of {_numbers(y[rows[: last + 1]])}, so the test has little "
        "power. If those are errors or codes for missing, mark them as missing. If they are real, "
        "consider a transform such as a logarithm."
    )
    return [Doubt("extremes", name, text)]


def doubts_about_repeats(columns: Sequence[np.ndarray]) -> list[str]:
    """A warning if too many rows agree in every column for that to be chance."""
    n_rows = len(columns[0])
    pattern = np.zeros(n_rows, dtype=np.intp)
    for values in columns:
        pattern = pd.factorize(pattern * n_rows + pd.factorize(values)[0])[0]
        if (pattern.max() + 1) * (1 + _FEWEST_REPEATED) > n_rows:
            return []
    _, first, copies = np.unique(pattern, return_index=True, return_counts=True)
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


def doubts_about_classes(name: str, labels: Sequence[object], counts: np.ndarray) -> list[str]:
    """A warning for unordered classes with too few rows to have odds of their own."""
    rare = [label for label, count in zip(labels, counts, strict=True) if count < _FEW_ROWS]
    if not rare:
        return []
    return [
        f"The response {name!r} has rare classes, with fewer than {_FEW_ROWS} rows each: "
        f"{listed(rare)}. Little can be said about them. Merge them with others, or correct them "
        "if they are mistakes."
    ]


def doubts_about_weights(
    name: str, weights: np.ndarray, used: Sequence[np.ndarray], others: Iterable[np.ndarray]
) -> list[str]:
    """A warning if weights seem to count the cells of a table.

    The `used` columns may leave out some of the `others` by which the table was made.
    """
    if (weights % 1).any() or np.ptp(weights) == 0 or not all(map(_is_discrete, used)):
        return []
    cells = pd.DataFrame(dict(enumerate(used)))
    if cells.duplicated().any():
        cells = pd.DataFrame(dict(enumerate(filter(_is_discrete, others))))
        is_sparse = np.log(cells.nunique()).sum() > np.log(_MOST_CELLS_A_ROW * len(weights))
        if cells.empty or is_sparse or cells.duplicated().any():
            return []
    return [
        f"weights={name!r} holds whole numbers, and every row is a different cell. Weights add "
        f"no rows, so this is a sample of {len(weights):,}. If they count rows, use "
        f"frequencies={name!r}, for a sample of {weights.sum():,.0f}."
    ]


def _is_discrete(values: np.ndarray) -> bool:
    return len(pd.unique(values)) <= min(_MOST_DISCRETE_VALUES, len(values) / 2)


def _median(values: np.ndarray, copies: np.ndarray) -> float:
    order = values.argsort()
    so_far = copies[order].cumsum()
    middles = [so_far.searchsorted(so_far[-1] / 2, side) for side in ("left", "right")]
    return float(values[order[middles]].mean())


def _is_missing_code(value: float) -> bool:
    return bool(_MISSING_CODE.fullmatch(f"{value:.7g}" if value % 1 else f"{value:.0f}"))


def _numbers(values: Sequence[float] | np.ndarray) -> str:
    distinct = sorted(set(values), key=abs, reverse=True)
    more = " and others" if len(distinct) > _FEW_ROWS else ""
    return ", ".join(f"{value:.9g}" for value in distinct[:_FEW_ROWS]) + more
