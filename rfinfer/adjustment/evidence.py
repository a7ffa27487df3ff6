"""Choose penalties by the marginal likelihood, as REML does."""

import numpy as np

from .fit import inverse_root

_STEPS = 8
_FREE = 1e-3  # rows' worth


def chosen_shrinkage(
    gram: np.ndarray,
    pulls: np.ndarray,
    squares: np.ndarray,
    n_rows: int,
    shrinkage: np.ndarray,
    groups: np.ndarray,
    kinds: np.ndarray,
    pooling: float = 1.0,
) -> np.ndarray:
    """Rescale each group's `shrinkage`, by MacKay's updates. Group -1 stays as it is.

    `gram` is that of the weighted terms, the first of which is the constant. Each target has a
    row of `pulls`, its products with them, and its `squares`. `kinds` gives each group's kind:
    a group leans towards the others of its kind, by `pooling` degrees of freedom.
    """
    spreads = np.maximum(np.diag(gram) - gram[0] ** 2 / gram[0, 0], 0) / n_rows
    is_tuned, scales = groups >= 0, np.ones(len(kinds))
    own, first = groups[is_tuned], shrinkage * spreads
    for _ in range(_STEPS if is_tuned.any() else 0):
        penalties = first * np.append(scales, 1)[groups]
        whitener = inverse_root(gram + np.diag(penalties), 1e-10)
        along = pulls @ whitener.T
        used = 1 - penalties * np.einsum("ij,ij->j", whitener, whitener)
        n_free = np.count_nonzero(shrinkage == 0)
        noise = np.maximum(squares - np.sum(along**2, axis=1), 1e-12 * squares + 1e-300)
        noise /= max(n_rows - n_free, 1)
        sizes = np.mean((along @ whitener) ** 2 / noise[:, None], axis=0) * first
        df, size = (np.bincount(own, part[is_tuned], len(kinds)) for part in (used, sizes))
        df = np.maximum(df, 0) + 1e-9
        usual = (np.bincount(kinds, size) / np.bincount(kinds, df))[kinds]
        scales = (df + pooling) / (size + pooling * usual + 1e-9)
    return shrinkage * np.append(scales, 1)[groups]
