"""Put rows, columns and categories in an order that their contents decide.

Subsamples and tie-breaks follow positions. Without this, sorting a table or rewriting
a formula would change the p-value under one seed.
"""

from collections.abc import Sequence

import numpy as np

_FIRST_ROWS = 2_000


def column_order(
    coded: Sequence[np.ndarray], unordered: Sequence[bool], copies: np.ndarray
) -> list[int]:
    """Order columns by their shapes, which depend on neither units nor labels."""
    first = np.searchsorted(copies.cumsum(), np.arange(min(copies.sum(), _FIRST_ROWS)), "right")

    def mean(values: np.ndarray) -> float:
        return float(np.average(values, weights=copies))

    def key(column: int) -> tuple[bool, tuple[float, ...], bytes]:
        values = coded[column]
        if unordered[column]:
            shape = np.sort(np.bincount(values.astype(np.intp), copies)).tolist()
        else:
            centred = (values - mean(values)) / np.ptp(values)
            squares = centred**2 / mean(centred**2)
            shape = np.round([mean(squares**2), mean(squares * centred)], 6).tolist()
        # A balanced design has columns of one shape, which only the rows tell apart.
        first_rows = np.unique(values[first], return_inverse=True)[1]
        return unordered[column], tuple(shape), first_rows.astype(">u2").tobytes()

    return sorted(range(len(coded)), key=key)


def row_order(
    coded: Sequence[np.ndarray],
    unordered: Sequence[bool],
    copies: np.ndarray,
    tie_breaks: Sequence[np.ndarray] = (),
) -> np.ndarray:
    """Sort rows by the columns in turn, and categories by how common they are."""
    order = coded[0].argsort(kind="stable")
    if not unordered[0] and (np.diff(coded[0][order]) > 0).all():
        return order
    keys = [
        _place_by_frequency(values.astype(np.intp), copies) if is_category else values
        for values, is_category in zip(coded, unordered, strict=True)
    ]
    return np.lexsort([*keys, *tie_breaks][::-1])


def _place_by_frequency(codes: np.ndarray, copies: np.ndarray) -> np.ndarray:
    return np.argsort(-np.bincount(codes, copies), kind="stable").argsort()[codes]
