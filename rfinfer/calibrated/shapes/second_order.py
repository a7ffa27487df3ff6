"""Squares and products of the features in a wide tested group, which a grid cannot resolve."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ...formula import Hypothesis
from ...grid import Grid

_WIDE = 5  # ordered features in one factor
_MOST_PRODUCTS = 700


@dataclass(frozen=True)
class SecondOrder:
    """Products of two normal scores. `pairs` is (product, 2)."""

    pairs: np.ndarray

    @classmethod
    def of(
        cls, hypothesis: Hypothesis, grid: Grid, n_categories: np.ndarray
    ) -> "SecondOrder | None":
        """None unless some tested factor is wide, and the null forbids such products."""
        ordered = {
            factor: [column for column in grid.columns[factor] if not n_categories[column]]
            for factor in hypothesis.tested_factors
        }
        factor_of = {column: factor for factor, columns in ordered.items() for column in columns}
        pairs = [
            pair
            for pair in combinations_with_replacement(sorted(factor_of), 2)
            if not any({factor_of[c] for c in pair} <= set(own) for own in hypothesis.components)
        ]
        if max(map(len, ordered.values())) < _WIDE or not 0 < len(pairs) <= _MOST_PRODUCTS:
            return None
        return cls(np.array(pairs))

    def __len__(self) -> int:
        return len(self.pairs)

    def evaluate(self, positions: np.ndarray) -> np.ndarray:
        from scipy.special import ndtri

        columns, places = np.unique(self.pairs, return_inverse=True)
        scores = ndtri(0.01 + 0.98 * positions[columns])
        first, second = places.reshape(-1, 2).T
        return scores[first] * scores[second]
