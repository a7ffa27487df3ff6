"""Deep trees as the basis's rival: do they predict, out of bag, what the basis leaves?"""

from collections.abc import Sequence

import numpy as np

from ...trees.binned import Coding, grow_binned
from ...uncertainty import by_cluster
from ..terms import Axis
from .basis import Basis

_PAIRS = (2, 20)  # of trees, each pair on two halves of the units
_ROWS_IN_ALL_PAIRS = 20_000
_SMALLEST_SPLIT = 10
_MOST_FEATURES_TRIED = 12


def lead_over(
    basis: Basis,
    target: np.ndarray,
    axes: Sequence[Axis],
    columns: Sequence[int],
    clusters: np.ndarray | None,
) -> float:
    """The z-score of a forest on these features, as one more term. `target` is weighted.

    It is below zero, as a rule, if the basis has missed nothing.
    """
    root, n_rows = basis.root.astype(float), len(target)
    rng = np.random.default_rng(len(basis))  # the basis does not depend on the user's seed
    values = basis.points.positions[list(columns)].T
    counts = [int(max(axes[column].levels, default=-1)) + 1 for column in columns]
    coding = Coding.learn(values, np.array(counts))
    codes = coding.encode(values)

    units = np.arange(n_rows) if clusters is None else np.unique(clusters, return_inverse=True)[1]
    n_units, n_pairs = int(units.max()) + 1, int(np.clip(_ROWS_IN_ALL_PAIRS / n_rows, *_PAIRS))
    if n_units < 2:
        return 0.0
    sides = np.array([rng.permutation(n_units)[units] % 2 for _ in range(n_pairs)])
    halves = [np.flatnonzero(side != half) for side in sides for half in (0, 1)]
    weights = root**2 / np.mean(root**2)
    unweighted = target / np.maximum(root, 1e-3 * root.mean())
    unweighted /= np.sqrt(np.mean(weights * unweighted**2)) or 1
    tried = min(len(columns) // 2 + 1, _MOST_FEATURES_TRIED)
    trees = grow_binned(
        codes, coding.n_categories, unweighted, weights, halves, tried, _SMALLEST_SPLIT, rng
    ).packed(_SMALLEST_SPLIT)
    sums, masses = trees.values[:, trees.leaves(codes, 2 * np.arange(n_pairs)[:, None] + sides)]

    predicted = root * sums.sum(axis=0) / masses.sum(axis=0)
    products = by_cluster(np.prod(basis.off(np.array([predicted, target])), axis=0), clusters)
    return float(products.sum() / (np.linalg.norm(products) or 1))
