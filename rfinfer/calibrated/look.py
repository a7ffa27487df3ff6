"""One look at the data, given a fit of the null: the blind forest's scales, and chosen shapes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..adjustment import Fit, Points, Samples, Scoring
from ..errors import DataError
from ..parallel import Runner
from ..results.outcome import ScaleTest
from .chosen import Chosen
from .products import MULTIPLIED, PAIRS, best_products, multiplied
from .reference import SMALLEST_PVALUE, combine
from .scores import Scores
from .search import SEARCH, Found, Menus, forbidden_sets, search
from .shapes import Shapes, scales_of
from .statistic import View

_MOST_WEIGHT = {MULTIPLIED: 0.2, PAIRS: 0.35, SEARCH: 0.4}
_PRODUCTS = 5


class Look(NamedTuple):
    """`tests` has one entry for each usable scale, and then one for each kind of chosen shape.

    `view` picks out the scores that gave the p-value, and `found` is their chosen shape, if any.
    `in_sample` holds all the weighted shapes at the learning sample.
    """

    pvalue: float
    df: float
    tests: list[ScaleTest]
    fit: Fit
    scores: Scores
    usable: list[int]
    view: View
    found: Chosen | None
    in_sample: np.ndarray

    def left_of(self, shapes: np.ndarray | slice) -> np.ndarray:
        return self.fit.off(self.in_sample[shapes])

    @property
    def departure(self) -> tuple[np.ndarray, np.ndarray]:
        """The one shape that gave the p-value, unweighted, and how it bears on each link."""
        direction = self.view.direction(self.scores.sums).reshape(-1, self.scores.n_links)
        shapes, _, links = np.linalg.svd(direction, full_matrices=False)
        return shapes[:, 0] @ self.in_sample / self.fit.working.root, links[0]


@dataclass(frozen=True)
class _Scored:
    """All the shapes of one look, at any rows."""

    smoothers: Sequence[Shapes]
    products: Sequence[Chosen]
    searched: Found | None

    @property
    def chosen(self) -> list[Chosen]:
        return [*self.products, *(self.searched.chosen if self.searched else [])]

    def __call__(
        self, points: Points, root: np.ndarray, null: np.ndarray, blind: np.ndarray | None = None
    ) -> np.ndarray:
        parts = [s.evaluate(points.positions) for s in self.smoothers] if blind is None else [blind]
        parts += [product.at(points) for product in self.products]
        searched = self.searched.weighted(points, root, null) if self.searched else null[:0]
        shapes = np.vstack([*parts, searched], dtype=null.dtype)
        shapes[: len(shapes) - len(searched)] *= root
        return shapes


class Looker:
    """Looks at one null, at each fit of it. With no `menus` the data choose no shapes."""

    def __init__(
        self,
        samples: Samples,
        membership: np.ndarray,
        lines: Sequence[int],
        smoothers: Sequence[Shapes],
        menus: Menus | None,
        runner: Runner,
    ):
        self.samples, self.membership, self.lines = samples, membership, lines
        self.smoothers, self.menus, self.runner = smoothers, menus, runner
        positions = samples.learning.points.positions
        self.blind = np.vstack([smoother.evaluate(positions) for smoother in smoothers])
        self._sets = [] if menus is None else forbidden_sets(membership)
        self._pairs = [features for features in self._sets if len(features) == 2]

    def look(self, fit: Fit) -> Look:
        shapes, scales = self._shapes(fit), scales_of(self.smoothers)
        in_sample = shapes(fit.points, fit.working.root, fit.functions, self.blind)
        scoring = Scoring(self.samples, fit, self.runner, shapes, in_sample)
        sizes, evened = [*map(len, self.smoothers)], [scale.evened for scale in scales]
        scores = Scores(scoring, self.samples.all.sampling, sizes, evened)
        if not (usable := [k for k, view in enumerate(scores.scales) if scores.survives(view)]):
            raise DataError(
                "The data cannot answer this: in these rows, the null model can imitate every "
                "departure that the forest sees. The tested features must vary separately, and "
                "the trees must be able to split them. Check the features, grid and tree options."
            )
        pvalues, dfs, correlation = scores.of_scales(usable)
        weights = np.array([scales[k].weight for k in usable])
        of_forest = combine(pvalues, weights, correlation)
        view, found = scores.scales[usable[int(np.argmin(pvalues / weights))]], None

        chosen, shares = shapes.chosen, self._weights(shapes.chosen)
        rest = 1 - sum(shares.values())
        tests = [
            ScaleTest(scales[k].name, weight * rest, df, p)
            for k, weight, df, p in zip(usable, weights / weights.sum(), dfs, pvalues, strict=True)
        ]
        priors = np.exp([max(shape.log_prior, -600) for shape in chosen])
        priced, least = np.maximum(scores.of_chosen(), SMALLEST_PVALUE) / priors, of_forest / rest
        for kind, share in shares.items():
            places = np.flatnonzero([shape.kind == kind for shape in chosen])
            tests.append(ScaleTest(kind, share, 1.0, min(1 / np.sum(1 / priced[places]), 1)))
            if tests[-1].pvalue / share < least:
                best, least = places[priced[places].argmin()], tests[-1].pvalue / share
                view, found = scores.chosen[best], chosen[best]
        parts = np.array([of_forest, *(test.pvalue for test in tests[len(usable) :])])
        pvalue = combine(parts, np.array([rest, *shares.values()]), np.eye(len(parts)))
        return Look(pvalue, float(dfs[-1]), tests, fit, scores, usable, view, found, in_sample)

    def _shapes(self, fit: Fit) -> _Scored:
        if self.menus is None:
            return _Scored(self.smoothers, (), None)
        products = multiplied(fit, self.membership)
        products += best_products(fit, self.samples.axes, self._pairs, _PRODUCTS)
        # A line that the null holds would vanish, though its products with splits are forbidden.
        searched = search(self.menus, fit, self._sets, projects=not self.lines)
        return _Scored(self.smoothers, products, searched)

    def _weights(self, chosen: Sequence[Chosen]) -> dict[str, float]:
        """Of each kind. Effects hide among many features, and only many units can pay for that."""
        n_features, n_units = len(self.samples.axes), self.samples.all.sampling.n_units
        n_pairs = max(len(self._pairs), 1)
        needs = {
            MULTIPLIED: n_pairs / (n_pairs + 1),
            PAIRS: n_pairs / (n_pairs + 3),
            SEARCH: max(n_features - 1, 1) / (n_features + 12),
        }
        kinds = dict.fromkeys(shape.kind for shape in chosen)
        return {kind: _MOST_WEIGHT[kind] * needs[kind] * n_units / (n_units + 50) for kind in kinds}
