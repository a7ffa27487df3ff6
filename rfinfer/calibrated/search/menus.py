"""The splits that the search may make on each feature, and their priors."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...adjustment import Axis, Points, bin_edges, indicators_of
from ...trees.branches import Menu, Split

_BINS = 32
_MOST_CODES = 64
_CUTS = {1 / 2: 0.3} | {k / 4: 0.14 for k in (1, 3)} | {k / 8: 0.07 for k in (1, 3, 5, 7)}
_CUTS |= {k / 16: 0.0175 for k in range(1, 16, 2)}
_HALF_CYCLES = np.arange(2, 15)

# How the prior is shared among kinds of split: for the tested features, and for modifiers.
_TESTED = {"line": 0.6, "bend": 0.15, "contrast": 0.18, "wave": 0.05, "subset": 0.02}
_MODIFYING = {
    "line": 0.15,
    "bend": 0.05,
    "contrast": 0.25,
    "side": 0.3,
    "wave": 0.2,
    "subset": 0.05,
}
_TESTED_LABELS = {"contrast": 0.6, "subset": 0.4}
_MODIFYING_LABELS = {"contrast": 0.3, "side": 0.3, "subset": 0.4}


class Menus(NamedTuple):
    """For each feature. `edges` divide its positions into bins."""

    edges: list[np.ndarray]
    tested: list[Menu]
    modifying: list[Menu]

    @classmethod
    def of(cls, points: Points, axes: Sequence[Axis]) -> "Menus":
        menus = cls([], [], [])
        for axis, positions, values in zip(axes, points.positions, points.values, strict=True):
            has_labels = bool(axis.levels) or 0 < len(axis.codes) <= _MOST_CODES
            edges = bin_edges(positions, axis.n_distinct if has_labels else _BINS)
            bins = np.searchsorted(edges, positions)
            shares = np.bincount(bins) / len(bins)
            if axis.levels or len(shares) < 3:
                splits, mixes = _label_splits(shares), (_TESTED_LABELS, _MODIFYING_LABELS)
            else:
                means = np.bincount(bins, values) / np.bincount(bins)
                splits, mixes = _ordered_splits(shares, means), (_TESTED, _MODIFYING)
            menus.edges.append(edges)
            indicators = indicators_of(bins[None])
            for own, mix in zip((menus.tested, menus.modifying), mixes, strict=True):
                own.append(_menu(bins, indicators, splits, mix, has_labels and len(shares) > 3))
        return menus

    def products(self, branches: Sequence[Sequence[Split]], points: Points) -> np.ndarray:
        """The product of each branch's splits: (branch, row)."""
        values, bins = np.ones((len(branches), points.n_rows)), {}
        for row, splits in zip(values, branches, strict=True):
            for feature, table in splits:
                if feature not in bins:
                    bins[feature] = np.searchsorted(self.edges[feature], points.positions[feature])
                row *= np.array(table).take(bins[feature])
        return values


Splits = dict[str, tuple[np.ndarray, np.ndarray]]  # by kind: tables, and priors within the kind


def _menu(
    bins: np.ndarray, indicators: Any, splits: Splits, mix: dict[str, float], has_subsets: bool
) -> Menu:
    kinds = [kind for kind in mix if kind in splits]
    total = sum(mix[kind] for kind in kinds) + has_subsets * mix["subset"]
    tables = np.vstack([splits[kind][0] for kind in kinds])
    priors = np.concatenate([mix[k] / total * splits[k][1] / splits[k][1].sum() for k in kinds])
    subsets = np.log(mix["subset"] / total) - (tables.shape[1] - 1) * np.log(2)
    return Menu(bins, tables, np.log(priors), float(subsets) if has_subsets else None, indicators)


def _label_splits(shares: np.ndarray) -> Splits:
    sides, count = np.eye(len(shares)), len(shares) if len(shares) > 2 else 1
    return {
        "contrast": ((sides - shares[:, None])[:count], shares[:count]),
        "side": (sides, shares),
    }


def _ordered_splits(shares: np.ndarray, means: np.ndarray) -> Splits:
    def standardised(tables: np.ndarray) -> np.ndarray:
        tables = tables - (tables @ shares)[:, None]
        return tables / np.sqrt(tables**2 @ shares + 1e-12)[:, None]

    below = shares.cumsum()
    # Ranks resist outliers, and values keep the tails that many effects follow.
    ranks, values = standardised(np.array([below - shares / 2, means]))
    line = standardised((ranks + np.clip(values, -3, 3))[None])
    bend = standardised(line**2 - (line**3 @ shares) * line)

    nearest = np.abs(below[:-1, None] - list(_CUTS)).argmin(axis=0)
    priors = np.bincount(nearest, list(_CUTS.values()))
    cuts = np.flatnonzero(priors)
    above = (np.arange(len(shares)) > cuts[:, None]).astype(float)
    sides = np.vstack([above, 1 - above])
    splits = {
        "line": (line, np.ones(1)),
        "bend": (bend, np.ones(1)),
        "contrast": (above - below[-1] + below[cuts, None], priors[cuts]),
        # A side that holds most of the rows is little different from no split.
        "side": (sides, np.tile(priors[cuts] ** 0.5, 2) * np.where(sides @ shares < 0.56, 1, 0.15)),
    }
    half_cycles = _HALF_CYCLES[len(shares) / 2 > _HALF_CYCLES]
    if len(half_cycles):
        along = np.clip(values, -2.5, 2.5) + 0.1 * ranks
        angles = np.pi * np.outer(half_cycles, (along - along[0]) / np.ptp(along))
        waves = np.vstack([np.cos(angles + shift * np.pi / 3) for shift in range(3)])
        splits["wave"] = standardised(waves), np.tile(1 / half_cycles, 3)
    return splits
