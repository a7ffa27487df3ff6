"""Put rows, columns and categories in an order that their contents decide.

Subsamples and tie-breaks follow positions. Without this, sorting a table or rewriting
a formula would change the p-value under one seed.
"""

from collections.abc import Sequence

import numpy as np


def column_order(coded: Sequence[np.ndarray], unordered: Sequence[bool]) -> list[int]:
    """Order columns by their shapes, which depend on neither units nor labels."""

    def key(column: int) -> tuple[bool, tuple[float, ...], bytes]:
        values = coded[column]
        if unordered[column]:
            shape = np.sort(np.bincount(values.astype(np.intp))).tolist()
        else:
            centred = (values - values.mean()) / np.ptp(values)
            squares = centred**2 / np.mean(centred**2)
            shape = np.round([np.mean(squares**2), np.mean(squares * centred)], 6).tolist()
        # A balanced design has columns of one shape, which only the rows tell apart.
        first_rows = np.unique(values[:2000], return_inverse=True)[1]
        return unordered[column], tuple(shape), first_rows.astype(">u2").tobytes()

    return sorted(range(len(coded)), key=key)


def row_order(
    coded: Sequence[np.ndarray], unordered: Sequence[bool], tie_breaks: Sequence[np.ndarray] = ()
) -> np.ndarray:
    """Sort rows by the columns in turn, and categories by how common they are."""
    order = coded[0].argsort(kind="stable")
    if not unordered[0] and (np.diff(coded[0][order]) > 0).all():
        return order
    keys = [
        _place_by_frequency(values.astype(np.intp)) if is_category else values
        for values, is_category in zip(coded, unordered, strict=True)
    ]
    return np.lexsort([*keys, *tie_breaks][::-1])


def _place_by_frequency(codes: np.ndarray) -> np.ndarray:
    return np.argsort(-np.bincount(codes), kind="stable").argsort()[codes]
