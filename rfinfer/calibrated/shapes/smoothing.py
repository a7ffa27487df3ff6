"""The response-blind forest's weights, as contrasts on the grid.

A tree of this forest crosses one small tree per feature. Averaged over all such
crossings, a row's weight at a grid point is a product over the factors. Each
factor's weights are split into their mean and principal components, so the
forest's weights are sums of products of those. A product that involves only the
factors of one component is in the null class, and is dropped here exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import imul
from typing import NamedTuple

import numpy as np

from ...grid import Design
from ...grid.density import sum_of_products

BINS = 128
_ENERGY_KEPT = 0.95
_MOST_PRODUCTS = 500
_WEAK, _MOST_WITH_WEAK = 0.05, 80  # weak products cost time, and barely move the statistic
_BEAM = 3_000


class FeatureKernel(NamedTuple):
    """How often a row shares a leaf with each level: ``table[level, bin of the row]``."""

    axis: int
    unordered: bool
    table: np.ndarray


def bins_of(positions: np.ndarray, unordered: bool) -> np.ndarray:
    return (positions if unordered else positions * BINS).astype(np.intp)


def leaf_sharing(kernels: Sequence[FeatureKernel], positions: np.ndarray) -> np.ndarray:
    """One factor's weights, shape (level, row)."""
    parts = (k.table.take(bins_of(positions[k.axis], k.unordered), axis=1) for k in kernels)
    return reduce(imul, parts)


class _Factor(NamedTuple):
    """weights = loadings.T @ scores. Score 0 is the constant; the others have variance 1."""

    kernels: Sequence[FeatureKernel]
    to_scores: np.ndarray  # (score, level), applied to centred weights
    loadings: np.ndarray  # (score, level)
    energy: np.ndarray  # (score,)

    def scores(self, positions: np.ndarray) -> np.ndarray:
        centred = leaf_sharing(self.kernels, positions) - self.loadings[0][:, None]
        scores = (self.to_scores @ centred).astype(np.float32)
        scores[0] = 1
        return scores


@dataclass(frozen=True)
class Smoother:
    """Functions psi of a row whose squared sums against residuals add up to the WSSE."""

    factors: list[_Factor]
    products: np.ndarray  # (product, factor): which score of each factor
    mixing: np.ndarray  # (psi, product)

    def __len__(self) -> int:
        return len(self.mixing)

    def strongest(self, count: int) -> "Smoother":
        return replace(self, mixing=self.mixing[:count])

    def evaluate(self, positions: np.ndarray) -> np.ndarray:
        pairs = zip(self.factors, self.products.T, strict=True)
        scores = (factor.scores(positions).take(chosen, axis=0) for factor, chosen in pairs)
        return self.mixing.astype(np.float32) @ reduce(imul, scores)


def build_smoother(
    kernels: Sequence[Sequence[FeatureKernel]],
    components: Sequence[Sequence[int]],
    index: np.ndarray,
    design: Design,
    positions: np.ndarray,
    row_weights: np.ndarray,
) -> Smoother:
    """`kernels` has a list for each factor, and `index` gives each grid point's levels."""
    index, weights = index[design.kept], design.root_weights**2
    sharing = [leaf_sharing(factor, positions) for factor in kernels]
    factors = [
        _decompose(factor, shared, np.bincount(levels, weights, len(shared)))
        for factor, shared, levels in zip(kernels, sharing, index.T, strict=True)
    ]
    products = _strongest_products(factors, components)

    on_grid = np.ones((len(products), len(index)))
    for factor, chosen, levels in zip(factors, products.T, index.T, strict=True):
        on_grid *= factor.loadings.take(levels, axis=1).take(chosen, axis=0)
    # Dividing by the mass turns sums into the forest's local means. The added half row
    # stops a nearly empty neighbourhood from dominating.
    shares = row_weights / row_weights.sum()  # so that shapes have one size, whatever the weights
    mass = sum_of_products(sharing, index, shares) + shares.mean() / 2
    contrasts = design.off_null((on_grid * (design.root_weights / mass)).T)

    energy, axes = np.linalg.eigh(contrasts.T @ contrasts)
    kept = _leading(energy)
    return Smoother(factors, products, (axes[:, kept] * np.sqrt(energy[kept])).T)


def _decompose(
    kernels: Sequence[FeatureKernel], sharing: np.ndarray, level_weights: np.ndarray
) -> _Factor:
    mean = sharing.mean(axis=1)
    scale = np.sqrt(level_weights / level_weights.sum()) / np.maximum(mean, 1e-12)
    centred = sharing - mean[:, None]
    covariance = centred @ centred.T / sharing.shape[1]
    energy, axes = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = np.flatnonzero(energy > max(1e-4 * energy[-1], 1e-14))[::-1]
    to_scores = (axes[:, kept] / np.sqrt(energy[kept])).T * scale
    return _Factor(
        kernels,
        np.vstack([np.zeros(len(mean)), to_scores]),
        np.vstack([mean, to_scores @ covariance]),
        np.append(1.0, energy[kept]),
    )


def _strongest_products(
    factors: Sequence[_Factor], components: Sequence[Sequence[int]]
) -> np.ndarray:
    """The products outside the null class that carry nearly all of its complement's energy."""
    # Factors are taken in the order of the data's columns, whatever the formula's order.
    order = sorted(range(len(factors)), key=lambda f: factors[f].kernels[0].axis)
    products, energy = np.zeros((1, len(factors)), dtype=np.intp), np.ones(1)
    varying = np.zeros(1, dtype=np.int64)
    for step, factor in enumerate(order):
        energy = np.outer(energy, factors[factor].energy).ravel()
        parent, score = np.divmod(np.arange(len(energy)), len(factors[factor].energy))
        varying = varying[parent] | (score > 0) << factor
        keep = np.ones(len(energy), dtype=bool)
        undecided = sum(1 << later for later in order[step + 1 :])
        for component in components:
            keep &= (varying | undecided) & ~sum(1 << member for member in component) != 0
        # Fewer varying factors come first, so a beam never loses the simplest departures.
        n_varying = np.count_nonzero(products, axis=1)[parent] + (score > 0)
        best = np.flatnonzero(keep)
        best = best[np.lexsort((-energy[best], n_varying[best]))[:_BEAM]]
        products, energy, varying = products[parent[best]], energy[best], varying[best]
        products[:, factor] = score[best]
    leading = _leading(energy)
    if len(leading) <= _MOST_WITH_WEAK:
        return products[leading]
    ranked = energy[leading]
    floor = min(_WEAK * ranked[0], ranked[_MOST_WITH_WEAK - 1])
    floor = max(floor, ranked[:_MOST_PRODUCTS][-1])
    # Categories give exact ties. Cutting through one would let their labels matter.
    return products[leading[ranked >= floor * (1 - 1e-9)]]


def _leading(energy: np.ndarray) -> np.ndarray:
    """The largest entries that hold nearly all the total, and any that nearly tie with them."""
    order = np.argsort(-energy, kind="stable")
    if not len(order) or energy[order[0]] <= 0:
        return order[:0]
    last = np.searchsorted(energy[order].cumsum(), _ENERGY_KEPT * energy.sum())
    return order[energy[order] >= 0.999 * energy[order[last]]]
