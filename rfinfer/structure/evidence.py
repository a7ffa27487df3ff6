"""Rank the terms that a form lacks, by how well each explains what its fit leaves.

This only chooses what to test, so it has no bearing on any p-value.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np

from ..adjustment import Adjuster, Fit, Points, Scoring, Term, columns_of, shapes
from ..calibrated.products import best_products
from ..calibrated.scores import Scores
from ..parallel import Runner
from .form import Columns, Form

_PRODUCTS = 30  # of each order
_SURFACES = 8  # of each order, and as many again that the unrestricted fit has learned
_MOST_SETS = 500  # of three or more features, beyond which only those near a pair are tried
_DEGREE, _LEVELS, _SURFACE_TERMS = 4, 12, 24
_SURFACE_PRIOR = 0.4  # against the simple products
_SIGNALS = 10.0 ** np.arange(1, 4.5, 0.5)  # squared z-scores, equally likely beforehand
_SHRINKAGE = 1.0  # rows' worth, on a surface that the form holds


def log_prior(term: Columns, n_features: int, max_order: int) -> float:
    """Each order has a quarter of the last one's chance, shared evenly among its terms."""
    chances = {order: 4.0**-order for order in range(2, max_order + 1)}
    return math.log(chances[len(term)] / sum(chances.values()) / math.comb(n_features, len(term)))


class Evidence:
    """A term's evidence is the log of its prior times its Bayes factor against the form."""

    def __init__(self, adjuster: Adjuster, max_order: int, runner: Runner):
        self.adjuster, self.max_order, self.runner = adjuster, max_order, runner
        self.fit, self.against = cache(self._fit), cache(self._against)

    def _against(self, form: Form, suggested: tuple[Columns, ...]) -> dict[Columns, float]:
        """That of the promising terms, and of any that are `suggested`, best first."""
        fit, axes = self.fit(form), self.adjuster.samples.axes
        learned = (tuple(sorted(columns_of(term))) for term in self.adjuster.unrestricted.terms)
        shortlist, products = [*suggested], []
        shortlist += _commonest(self._open(form, learned), _SURFACES)
        for order in range(2, self.max_order + 1):
            sets = self._open(form, _sets_of(order, form, shortlist))
            best = best_products(fit, axes, sets, _PRODUCTS)
            shortlist += [*dict.fromkeys(shape.features for shape in best)][:_SURFACES]
            # Their priors become those within their own set.
            products += [s._replace(log_prior=s.log_prior + math.log(len(sets))) for s in best]
        surfaces = {term: self._surface(term) for term in self._open(form, shortlist)}
        if not surfaces:
            return {}

        def weighted(points: Points, root: np.ndarray, null: np.ndarray) -> np.ndarray:
            parts = [shape.at(points) for shape in products]
            parts += [_surface_at(points, fit, own) for own in surfaces.values()]
            return np.vstack(parts, dtype=null.dtype) * root

        samples, in_sample = (
            self.adjuster.samples,
            weighted(fit.points, fit.working.root, fit.functions),
        )
        scoring = Scoring(samples, fit, self.runner, weighted, in_sample)
        scores = Scores(scoring, samples.all.sampling, [len(in_sample)], [False])
        blocks = [(s.features, 1, s.log_prior + math.log(1 - _SURFACE_PRIOR)) for s in products]
        blocks += [(term, len(own), math.log(_SURFACE_PRIOR)) for term, own in surfaces.items()]
        found: dict[Columns, float] = {}
        start = 0
        for term, size, prior in blocks:
            part = slice(start, start := start + size * scores.n_links)
            prior += log_prior(term, form.n_features, self.max_order)
            value = np.logaddexp(found.get(term, -np.inf), prior + _log_bayes_factor(scores, part))
            found[term] = float(value)
        return dict(sorted(found.items(), key=lambda item: (-round(item[1], 3), item[0])))

    def _open(self, form: Form, terms: Iterable[Columns]) -> list[Columns]:
        return [term for term in terms if len(term) <= self.max_order and not form.holds(term)]

    def _fit(self, form: Form) -> Fit:
        """With a whole surface for each of its terms, so that no stand-in finds any of it left."""
        adjuster, membership = self.adjuster, form.membership
        parts = {p for t in form.terms for k in range(2, len(t) + 1) for p in combinations(t, k)}
        surfaces = {term: _SHRINKAGE for part in sorted(parts) for term in self._surface(part)}
        fit = adjuster.fitted(adjuster.within(membership, ()).joined(surfaces))
        return adjuster.fitted(adjuster.enlarged(fit, membership, fit.functions[:0]), fit)

    def _surface(self, term: Columns) -> dict[Term, float]:
        """The smoothest products of the features' curves or levels, each with its roughness."""
        axes = self.adjuster.samples.axes
        ladders = [shapes(c, axes[c], _LEVELS if axes[c].levels else _DEGREE) for c in term]
        roughness = {
            atoms: math.prod(atom.value if atom.kind == "curve" else 1 for atom in atoms)
            for atoms in product(*ladders)
        }
        return dict(sorted(roughness.items(), key=lambda item: item[1])[:_SURFACE_TERMS])


def _surface_at(points: Points, fit: Fit, surface: dict[Term, float]) -> np.ndarray:
    """Products of standardised atoms, which are smaller where they are rougher."""
    atoms = sorted({(atom,) for term in surface for atom in term})
    seen = fit.points.evaluate(atoms)
    values = (points.evaluate(atoms).T - seen.mean(axis=1)) / np.sqrt(seen.std(axis=1) + 1e-12)
    places = [[atoms.index((atom,)) for atom in term] for term in surface]
    return values.T[places].prod(axis=1) / np.array([*surface.values()])[:, None]


def _log_bayes_factor(scores: Scores, part: slice) -> float:
    """Of normal coefficients on some shapes, whose scores have the design's variance on average."""
    gram, sums = scores.gram[part, part], scores.sums[part]
    if np.trace(gram) <= 1e-6 * scores.squares[part].sum():  # the form imitates them
        return 0.0
    dispersion = max(np.trace(scores.covariance[part, part]) / np.trace(gram), scores.row_variance)
    strengths, directions = np.linalg.eigh(gram)
    strengths = np.maximum(strengths, 1e-9 * strengths[-1])
    squares = (sums @ directions) ** 2 / strengths / (dispersion + 1e-300)
    signals = np.outer(_SIGNALS, strengths / strengths.sum())
    logs = (signals / (1 + signals) @ squares - np.log1p(signals).sum(axis=1)) / 2
    return float(np.logaddexp.reduce(logs) - math.log(len(logs)))


def _sets_of(order: int, form: Form, promising: Sequence[Columns]) -> list[Columns]:
    """All of them, or if they are too many, those that extend a term which is held or promising."""
    features = range(form.n_features)
    if order == 2 or math.comb(form.n_features, order) <= _MOST_SETS:
        return list(combinations(features, order))
    stems = {stem for term in (*form.terms, *promising) for stem in combinations(term, order - 1)}
    return sorted({tuple(sorted((*stem, c))) for stem in stems for c in features if c not in stem})


def _commonest(terms: Sequence[Columns], count: int) -> list[Columns]:
    return sorted(dict.fromkeys(terms), key=lambda term: -terms.count(term))[:count]
