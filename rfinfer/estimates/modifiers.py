"""Find the other features with which an effect varies.

Left out, the varying effect of one level leaks through the adjustment into the other levels.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..adjustment import Atom, Fit, Points, Sample, Samples, Term, columns_of
from .curves import TermSet, atom_of, crossed

_DEGREE = 3
_MOST_LEVELS = 12
_MOST_TRIED = 4
_FALSE_ALARMS = 0.1  # the chance of any, when no effect varies
_MOST_PROBES = 24
_PROBED_BENDS = 2
_STATIONS = np.linspace(0, 1, 41)
_NEARBY = 0.08  # in ranks


def varying(
    samples: Samples, fit: Fit, effects: Sequence[list[TermSet]], asked: Sequence[int], noise: float
) -> list[TermSet]:
    """Products of each of the `effects` with the modifiers that the residuals show."""
    from scipy.special import chdtrc

    modifiers = [_shapes(samples, c) for c in range(len(samples.axes)) if c not in asked]
    for index in fit.adjustment.indices:
        if not columns_of((Atom(index, "curve", 1),)) & set(asked):
            modifiers.append(_curves(index, _DEGREE))
    modifiers = [block for block in modifiers if block.terms]
    found: list[TermSet] = []
    for blocks in effects if modifiers else []:
        probes = _probes(fit, blocks)
        values = fit.points.evaluate(probes, root=fit.working.root)
        simplest = (block.smoothest(max(2, np.sum(block.roughness == 1))) for block in modifiers)
        others = [fit.points.evaluate(block.terms) for block in simplest]
        promise = [_promise(fit, values, other) for other in others]
        for place in np.argsort(promise, kind="stable")[::-1][:_MOST_TRIED]:
            products = fit.within((values[:, None] * others[place]).reshape(-1, fit.points.n_rows))
            squares, df = _score(fit, products, noise)
            if df and chdtrc(df, squares) < _FALSE_ALARMS / len(modifiers):
                n_links = len(fit.coefficients)
                found += [crossed([block, modifiers[place]], n_links) for block in blocks]
    return found


def made_local(blocks: list[TermSet], sample: Sample, column: int) -> list[TermSet]:
    """With each product in a curve changed so as to add nothing to its slope among nearby rows.

    The curve then accumulates the local effects, as in Apley and Zhu's plots. Averaging over all
    the rows would take them to values that no such row has.
    """
    points, weights = sample.points.scratch(), sample.response.weights
    rows = np.unique(points.values[column], return_index=True)[1]
    ranks = points.positions[column]
    rows = rows[
        np.unique(np.searchsorted(ranks[rows], np.quantile(ranks, _STATIONS, method="lower")))
    ]
    nearness = np.exp(-(((ranks - ranks[rows, None]) / _NEARBY) ** 2) / 2) * weights
    stations = points.values[column, rows]

    @cache
    def local(own: Atom, modifier: Atom) -> Atom:
        heights, others = points.evaluate([(own,), (modifier,)])
        means = nearness @ others / nearness.sum(axis=1)
        drift = np.append(
            0, np.cumsum(np.diff(means) * (heights[rows[1:]] + heights[rows[:-1]]) / 2)
        )

        def function(at: Points) -> np.ndarray:
            height, other = at.evaluate([(own,), (modifier,)])
            mean, shift = (np.interp(at.values[column], stations, part) for part in (means, drift))
            return height * (other - mean) + shift

        return atom_of(columns_of((own, modifier)), function)

    def changed(term: Term) -> Term:
        own = [atom for atom in term if columns_of((atom,)) == {column}]
        if not own:
            return term
        return (*(atom for atom in term[:-1] if atom != own[0]), local(own[0], term[-1]))

    return [block._replace(terms=[*map(changed, block.terms)]) for block in blocks]


def _shapes(samples: Samples, column: int) -> TermSet:
    axis = samples.axes[column]
    if not axis.levels:
        return _curves(column, min(_DEGREE, axis.n_distinct - 1))
    terms: list[Term] = [(Atom(column, "level", level),) for level in axis.levels[:_MOST_LEVELS]]
    return TermSet(terms, np.ones(len(terms)))


def _curves(axis: object, degree: int) -> TermSet:
    degrees = np.arange(1, degree + 1)
    return TermSet([(Atom(axis, "curve", d),) for d in degrees.tolist()], degrees**3.0)


def _probes(fit: Fit, blocks: list[TermSet]) -> list[Term]:
    """The smoothest terms, and of many levels the commonest."""
    terms = [term for block in blocks for term in block.smoothest(_PROBED_BENDS).terms]
    counts = np.count_nonzero(fit.points.evaluate(terms), axis=1)
    return [terms[place] for place in np.argsort(-counts, kind="stable")[:_MOST_PROBES]]


def _promise(fit: Fit, probes: np.ndarray, others: np.ndarray) -> float:
    """A cheap guide to `_score`, which centres each product on its probe and no more."""
    squares = probes**2
    mass = squares.sum(axis=1, keepdims=True) + 1e-300
    spreads = squares @ others.T**2 - (squares @ others.T) ** 2 / mass
    scores = np.mean([((probes * own) @ others.T) ** 2 for own in fit.working.residuals], axis=0)
    ratios = scores / (spreads + 1e-6 * mass) / (np.mean(fit.working.residuals**2) + 1e-300)
    return float(np.sum(ratios - 1) / np.sqrt(ratios.size))


def _score(fit: Fit, products: np.ndarray, noise: float) -> tuple[float, int]:
    """A chi-square and its degrees of freedom, for what the fit leaves of the products."""
    sizes = np.linalg.norm(products, axis=1, keepdims=True) + 1e-150
    products = products / sizes
    left = fit.off(products)
    variances, axes = np.linalg.eigh(left @ left.T)
    kept = variances > 1e-3
    units = (axes[:, kept] / np.sqrt(variances[kept])).T @ left
    residuals = fit.working.residuals
    # Products are largest at the edges, where the noise may be too.
    local = np.mean(units**2 @ residuals.T**2) if kept.any() else 0
    return float(np.sum((units @ residuals.T) ** 2) / max(noise, local)), len(units) * len(
        residuals
    )
