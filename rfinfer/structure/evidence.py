"""Rank the terms that a form lacks, by how well each explains what its fit leaves.

This only chooses what to test, so it has no bearing on any p-value.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjuster, Fit, Points, Scoring, Term, columns_of
from ..calibrated.products import best_products
from ..calibrated.scores import Scores
from ..calibrated.statistic import View
from ..parallel import Runner
from .form import Columns, Form, surface

_PRODUCTS = 24  # of pairs, and fewer of each higher order
_SURFACES = 5  # likewise
_MOST_SETS = 500  # of three or more features, beyond which only those near a pair are tried
_SURFACE_TERMS = 20
_SURFACE_PRIOR = 0.4  # against the simple products
_SIGNALS = 10.0 ** np.arange(1, 4.5, 0.5)  # squared z-scores, equally likely beforehand


class _Explanation(NamedTuple):
    """One shape or several, (shape, row), with their prior among those of the same term."""

    term: Columns
    log_prior: float
    at: Callable[[Points], np.ndarray]


def log_prior(term: Columns, n_features: int, max_order: int) -> float:
    """Each order has a quarter of the last one's chance, shared evenly among its terms."""
    chances = {order: 4.0**-order for order in range(2, max_order + 1)}
    return math.log(chances[len(term)] / sum(chances.values()) / math.comb(n_features, len(term)))


class Evidence:
    """A term's evidence is the log of its prior times its Bayes factor against the form."""

    def __init__(self, adjuster: Adjuster, max_order: int, runner: Runner):
        self.adjuster, self.max_order, self.runner = adjuster, max_order, runner
        self._known: dict[Form, dict[Columns, float]] = {}

    def against(self, form: Form, suggested: Sequence[Columns] = ()) -> dict[Columns, float]:
        """That of the promising terms, and of any that are `suggested`, best first."""
        known = self._known.get(form)
        if known is None or not known.keys() >= {*self._open(form, suggested)}:
            fit = self._fit(form)
            known = self._known[form] = self._scored(fit, self._explanations(form, fit, suggested))
        return known

    def _fit(self, form: Form) -> Fit:
        """With a whole surface for each of its terms, so that no stand-in finds any of it left."""
        surfaces = form.surfaces(self.adjuster.samples.axes, _SURFACE_TERMS)
        return self.adjuster.fitted(self.adjuster.within(form.membership, ()).joined(surfaces))

    def _explanations(
        self, form: Form, fit: Fit, suggested: Sequence[Columns]
    ) -> list[_Explanation]:
        """The best simple products, and surfaces in their features or in those often learned."""
        learned = (tuple(sorted(columns_of(term))) for term in self.adjuster.unrestricted.terms)
        commonest = Counter(self._open(form, learned)).most_common(_SURFACES)
        axes, shortlist, found = self.adjuster.samples.axes, [*suggested, *dict(commonest)], []
        for order in range(2, self.max_order + 1):
            sets = self._open(form, _sets_of(order, form, shortlist))
            best = best_products(fit, axes, sets, _PRODUCTS // (order - 1))
            shortlist += [*dict.fromkeys(s.features for s in best)][: _SURFACES // (order - 1)]
            for shape in best:  # whose prior is among all the sets
                prior = shape.log_prior + math.log(len(sets) * (1 - _SURFACE_PRIOR))
                found.append(_Explanation(shape.features, prior, shape.at))
        for term in dict.fromkeys(self._open(form, shortlist)):
            at = partial(_surface_at, surface(axes, term, _SURFACE_TERMS), fit.points)
            found.append(_Explanation(term, math.log(_SURFACE_PRIOR), at))
        return found

    def _scored(self, fit: Fit, explanations: Sequence[_Explanation]) -> dict[Columns, float]:
        if not explanations:
            return {}

        def weighted(points: Points, root: np.ndarray, null: np.ndarray) -> np.ndarray:
            return np.vstack([one.at(points) * root for one in explanations], dtype=null.dtype)

        samples, found = self.adjuster.samples, defaultdict(list)
        blocks = [np.atleast_2d(one.at(fit.points)) * fit.working.root for one in explanations]
        scoring = Scoring(samples, fit, self.runner, weighted, np.vstack(blocks))
        scores = Scores(scoring, samples.all.sampling, [sum(map(len, blocks))], [False])
        ends = scores.n_links * np.cumsum([0, *map(len, blocks)])
        factors = _log_bayes_factors(scores, [*map(slice, ends[:-1], ends[1:])])
        for (term, prior, _), factor in zip(explanations, factors, strict=True):
            found[term].append(log_prior(term, len(samples.axes), self.max_order) + prior + factor)
        totals = {term: float(np.logaddexp.reduce(parts)) for term, parts in found.items()}
        return dict(sorted(totals.items(), key=lambda item: (-round(item[1], 3), item[0])))

    def _open(self, form: Form, terms: Iterable[Columns]) -> list[Columns]:
        return [term for term in terms if len(term) <= self.max_order and not form.holds(term)]


def _surface_at(roughness: dict[Term, float], learning: Points, points: Points) -> np.ndarray:
    """Products of centred atoms, which are smaller where they are rougher."""
    atoms = sorted({(atom,) for term in roughness for atom in term})
    seen = learning.evaluate(atoms)
    values = (points.evaluate(atoms).T - seen.mean(axis=1)) / np.sqrt(seen.std(axis=1) + 1e-12)
    places = [[atoms.index((atom,)) for atom in term] for term in roughness]
    return values.T[places].prod(axis=1) / np.array([*roughness.values()])[:, None]


def _log_bayes_factors(scores: Scores, parts: Sequence[slice]) -> Iterator[float]:
    """Of normal coefficients on each part's shapes.

    A part's dispersion under the design is noisy, and swollen by its own effect. That would blur
    the comparison of like parts, so each is taken halfway to their median. It is at most halved,
    or a few wild rows in a rare cell would pass for an interaction.
    """
    masses = np.array([np.trace(scores.gram[part, part]) for part in parts])
    variances = np.array([np.trace(scores.covariance[part, part]) for part in parts])
    dispersions = np.maximum(variances / np.maximum(masses, 1e-300), scores.row_variance + 1e-100)
    dispersions = np.maximum(np.sqrt(dispersions * np.median(dispersions)), dispersions / 2)
    for part, dispersion in zip(parts, dispersions, strict=True):
        if not scores.survives(View(part, None)):
            yield -np.inf
            continue
        strengths, directions = np.linalg.eigh(scores.gram[part, part])
        strengths = np.maximum(strengths, 1e-9 * strengths[-1])
        squares = (scores.sums[part] @ directions) ** 2 / strengths / dispersion
        signals = np.outer(_SIGNALS, strengths / strengths.sum())
        logs = (signals / (1 + signals) @ squares - np.log1p(signals).sum(axis=1)) / 2
        yield np.logaddexp.reduce(logs) - math.log(len(logs))


def _sets_of(order: int, form: Form, promising: Sequence[Columns]) -> list[Columns]:
    """All of them, or if they are too many, those that extend a term which is held or promising."""
    features = range(form.n_features)
    if order == 2 or math.comb(form.n_features, order) <= _MOST_SETS:
        return list(combinations(features, order))
    stems = {stem for term in (*form.terms, *promising) for stem in combinations(term, order - 1)}
    return sorted({tuple(sorted((*stem, c))) for stem in stems for c in features if c not in stem})
