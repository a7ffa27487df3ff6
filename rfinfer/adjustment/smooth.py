"""The smooth adjustment: curves and surfaces, each penalised as far as the response allows."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from .evidence import chosen_shrinkage, decorrelated
from .fit import Adjustment, Fit
from .samples import Samples
from .terms import Term, columns_of, shapes

_CURVE_DEGREE = 12
_SURFACE_DEGREE = 6
_MOST_PRODUCTS = 240
_ROUGHNESS = 3.0  # a term's shrinkage is this power of its frequency
_CAUTION = 2.0  # times the best penalties for prediction: noise that is fitted costs power
_POOLING = 1.0
_MOST_SPENT = 1 / 3  # of the rows that the free terms leave
_FAINT, _IDLE = 1.0, 5.0  # times the rows: a term that is shrunk more does little, or nothing


class Smooth:
    """One penalised fit of the response serves every null."""

    def __init__(self, samples: Samples, start: Fit, for_tests: bool):
        axes, learning = samples.axes, samples.learning
        curves = {
            (atom,): _roughness((atom,))
            for column, axis in enumerate(axes)
            if not axis.levels and axis.n_distinct > 2
            for atom in shapes(column, axis, min(_CURVE_DEGREE, max(400 // len(axes), 3)))
        }
        lines = [term for term in start.terms if term not in curves]
        additive = Adjustment(dict.fromkeys(lines, 0.0) | curves)
        room = min(_MOST_PRODUCTS, learning.points.n_rows) // learning.response.n_links**0.5
        products = _promising_products(samples, start, int(room))
        first = additive.joined({term: 10 * _roughness(term) for term in products})
        chosen = tuned(first, start, _POOLING, _CAUTION).shrinkage
        most = (_FAINT if for_tests else _IDLE) * learning.points.n_rows
        kept = {term: own for term, own in chosen.items() if own < most}
        kept = _affordable(kept, start)
        self.unrestricted = Adjustment(kept, (), frozenset(term for term in kept if kept[term]))

    def within(
        self, membership: np.ndarray, predicted: Sequence[tuple[int, np.ndarray]], whole: bool
    ) -> Adjustment:
        return self.unrestricted.narrowed(membership)

    def enlarged(self, fit: Fit, *_: object) -> Adjustment:
        return fit.adjustment

    boosted = enlarged


def tuned(adjustment: Adjustment, fit: Fit, pooling: float, share: float = 1.0) -> Adjustment:
    """With a `share` of the shrinkage that suits the fit's response.

    The terms in one set of features form a group, and groups of one order lean together.
    """
    terms, shrinkage = adjustment.terms, np.array(list(adjustment.shrinkage.values()))
    numbers: dict[frozenset[int], int] = {}
    groups = [
        numbers.setdefault(frozenset(columns_of(term)), len(numbers)) if own else -1
        for term, own in adjustment.shrinkage.items()
    ]
    kinds = np.unique([len(columns) for columns in numbers], return_inverse=True)[1]
    functions = fit.within(fit.points.scratch().evaluate(terms, root=fit.working.root))
    targets, clusters = fit.targets, fit.sample.sampling.clusters
    if clusters is not None:  # or curves would be spent on each cluster's own level
        functions, targets = decorrelated([functions, targets], fit.working, clusters)
    moments = functions @ functions.T, targets @ functions.T, np.sum(targets**2, axis=1)
    n_rows, n_free = fit.points.n_rows, np.sum(shrinkage == 0) + fit.sample.intercepts.count
    chosen = chosen_shrinkage(
        *moments, n_rows, max(n_rows - n_free, 1), shrinkage, np.array(groups), kinds, pooling
    )
    return Adjustment(dict(zip(terms, (share * chosen).tolist(), strict=True)))


def _affordable(shrinkage: dict[Term, float], start: Fit) -> dict[Term, float]:
    """Shrunk until most rows are left to test with.

    Products are picked for fitting the residuals, so with few rows the likelihood takes noise for
    signal, and would interpolate.
    """
    n_free = sum(not own for own in shrinkage.values())
    most = n_free + max(_MOST_SPENT * (start.points.n_rows - n_free), 1)
    fit = start
    while len(shrinkage) > most:
        fit = Fit(start.sample, Adjustment(shrinkage), fit)
        if not fit.df > most:
            break
        shrinkage = {term: 1.25 * own for term, own in shrinkage.items()}
    return shrinkage


@lru_cache(10_000)
def _roughness(term: Term) -> float:
    return sum(atom.value**2 if atom.kind == "curve" else 1 for atom in term) ** (_ROUGHNESS / 2)


def _promising_products(samples: Samples, start: Fit, room: int) -> list[Term]:
    """The smoothest products of two or three features, favouring those that the residuals show."""
    axes, points = samples.axes, start.points
    ladders = [
        shapes(c, axis, 20 if axis.levels else _SURFACE_DEGREE) for c, axis in enumerate(axes)
    ]
    atoms = [atom for ladder in ladders for atom in ladder]
    values = points.evaluate(
        [(a,) for a in atoms], np.empty((len(atoms), points.n_rows), np.float32)
    )
    values -= values.mean(axis=1, keepdims=True)
    root = start.working.root.astype(np.float32)
    masses = (values**2 * root**2) @ values.T**2 + 1e-30
    residuals = start.working.residuals / (np.sqrt(np.mean(start.working.residuals**2)) or 1)
    scores = np.mean(
        [((values * (root * own.astype(np.float32))) @ values.T) ** 2 for own in residuals], axis=0
    )
    weights = np.array([_roughness((atom,)) for atom in atoms]) ** -1.0
    starts = np.cumsum([0, *map(len, ladders[:-1])])

    def by_pair(table: np.ndarray) -> np.ndarray:
        return np.add.reduceat(np.add.reduceat(table, starts), starts, axis=1)

    weights = np.outer(weights, weights)
    promise = 1 + by_pair(weights * scores / masses) / by_pair(weights)
    np.fill_diagonal(promise, 0)
    columns = [column for column, axis in enumerate(axes) if not axis.names_clusters]
    ranked = sorted(combinations(columns, 2), key=lambda pair: -promise[pair])[:room]
    merits: dict[Term, float] = {
        term: promise[pair] / _roughness(term)
        for pair in ranked
        for term in product(ladders[pair[0]], ladders[pair[1]])
    }
    leading = sorted(sorted(columns, key=lambda column: -promise[column].max())[:6])
    for triple in combinations(leading, 3):
        least = min(promise[pair] for pair in combinations(triple, 2))
        for term in product(*(ladders[column][:3] for column in triple)):
            merits[term] = least / 2 / _roughness(term)
    terms, order = list(merits), np.argsort(-np.round(list(merits.values()), 6), kind="stable")
    return [terms[place] for place in order[:room].tolist()]
