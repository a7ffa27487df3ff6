"""Find groups of features that largely follow from each other, without the response."""

from collections.abc import Sequence

import numpy as np

from .ranks import Ranks

ABSORBED = 0.7  # a share that the other features explain
_REAL_PART = 0.1  # of the largest part in explaining a feature
_RIDGE = 1e-4


def entangled_groups(
    ranks: Ranks, columns: Sequence[int], share: float = ABSORBED
) -> list[list[int]]:
    """Disjoint groups. A feature of which the others explain this `share` joins those that do."""
    whole, blocks, n_rows = ranks.curve_gram
    used = np.concatenate([blocks[column] for column in columns])
    owners = np.repeat(columns, [len(blocks[column]) for column in columns])
    gram = whole[np.ix_(used, used)]
    inverse = np.linalg.inv(gram + np.diag(_RIDGE * np.diag(gram) + 1e-12))
    df = np.einsum("ij,ji->i", inverse, gram)
    groups: list[set[int]] = []
    for column in columns:
        own, target = np.flatnonzero(owners == column), ranks.line_of(column)
        spare, total = n_rows - 1 - df[owners != column].sum(), whole[target, target].sum()
        if len(columns) < 2 or spare < 0.2 * n_rows:  # so many curves would explain anything
            continue
        # A block of the inverse gives the regression of its curves on all the others.
        slopes = -np.linalg.solve(inverse[np.ix_(own, own)], inverse[own])[: len(target)]
        explained = total - np.vdot(slopes @ gram, slopes)
        if explained / total <= 1 - (1 - share) * spare / (n_rows - 1):
            continue
        parts = {
            other: np.vdot(slopes[:, its] @ gram[np.ix_(its, its)], slopes[:, its])
            for other in columns
            if other != column
            for its in [np.flatnonzero(owners == other)]
        }
        linked = {column, *(c for c in parts if parts[c] >= _REAL_PART * max(parts.values()))}
        apart = [group for group in groups if not group & linked]
        groups = [*apart, linked.union(*(group for group in groups if group & linked))]
    return sorted(map(sorted, groups))
