"""One look at the data: the blind forest's scales and the search, given a fit of the null."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..adjustment import Fit, Points, Samples, Scoring
from ..errors import DataError
from ..parallel import Runner
from ..results.outcome import ScaleTest
from ..trees.branches import Split
from .reference import SMALLEST_PVALUE, combine
from .scores import Scores
from .search import Branch, Menus, finalists
from .shapes import Shapes, scales_of
from .statistic import View

_MOST_SEARCH_WEIGHT = 0.4
_MOST_SEARCHED_LINKS = 3


class Look(NamedTuple):
    """`tests` has one entry for each usable scale, and a last for the search if it ran.

    `view` picks out the scores that gave the p-value, and `found` is their branch, if any.
    `in_sample` holds all the weighted shapes at the learning sample, and `left` what the fit leaves
    of them, if scoring found that.
    """

    pvalue: float
    df: float
    tests: list[ScaleTest]
    fit: Fit
    scores: Scores
    usable: list[int]
    view: View
    found: Branch | None
    in_sample: np.ndarray
    left: np.ndarray | None

    def left_of(self, shapes: np.ndarray | slice) -> np.ndarray:
        return self.fit.off(self.in_sample[shapes]) if self.left is None else self.left[shapes]

    @property
    def departure(self) -> tuple[np.ndarray, np.ndarray]:
        """The one shape that gave the p-value, unweighted, and how it bears on each link."""
        direction = self.view.direction(self.scores.sums).reshape(-1, self.scores.n_links)
        shapes, _, links = np.linalg.svd(direction, full_matrices=False)
        return shapes[:, 0] @ self.in_sample / self.fit.working.root, links[0]


@dataclass(frozen=True)
class _Scored:
    smoothers: Sequence[Shapes]
    menus: Menus | None
    branches: Sequence[Branch]
    leads: Sequence[tuple[Split, ...]]
    lead_fits: np.ndarray  # (lead, null term)

    def __call__(self, points: Points, root: np.ndarray, null: np.ndarray) -> np.ndarray:
        blind = [smoother.evaluate(points.positions) for smoother in self.smoothers]
        shapes = np.vstack([*blind, self.searched(points, root, null)], dtype=null.dtype)
        shapes[: sum(map(len, blind))] *= root
        return shapes

    def searched(self, points: Points, root: np.ndarray, null: np.ndarray) -> np.ndarray:
        if self.menus is None:
            return null[:0]
        leads = self.menus.products(self.leads, points) * root
        leads -= self.lead_fits.astype(null.dtype) @ null
        modifiers = self.menus.products([branch.modifiers for branch in self.branches], points)
        modifiers *= leads[[self.leads.index(branch.lead) for branch in self.branches]]
        return modifiers


class Looker:
    """Looks at one null, at each fit of it. With no `menus` there is no search."""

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

    def look(self, fit: Fit) -> Look:
        shapes, root = self._shapes(fit), fit.working.root
        in_sample = np.vstack([self.blind * root, shapes.searched(fit.points, root, fit.functions)])
        scoring = Scoring(self.samples, fit, self.runner, shapes, in_sample)
        sizes = [len(smoother) for smoother in self.smoothers]
        scales = scales_of(self.smoothers)
        evened = [scale.evened for scale in scales]
        scores = Scores(scoring, self.samples.all.sampling, sizes, evened)
        if not (usable := [k for k, view in enumerate(scores.scales) if scores.survives(view)]):
            raise DataError(
                "The data cannot answer this: in these rows, the null model can imitate every "
                "departure that the forest sees. The tested features must vary separately, and "
                "the trees must be able to split them. Check the features, grid and tree options."
            )
        pvalues, dfs, correlation = scores.of_scales(usable)
        weights = np.array([scales[k].weight for k in usable])
        pvalue = combine(pvalues, weights, correlation)

        share = self._search_weight() if shapes.branches else 0.0
        tests = [
            ScaleTest(scales[k].name, weight * (1 - share), df, p)
            for k, weight, df, p in zip(usable, weights / weights.sum(), dfs, pvalues, strict=True)
        ]
        view, found = scores.scales[usable[int(np.argmin(pvalues / weights))]], None
        if shapes.branches:
            priors = np.exp([max(branch.log_prior, -600) for branch in shapes.branches])
            priced = np.maximum(scores.of_branches(), SMALLEST_PVALUE) / priors
            searched, best = min(1 / np.sum(1 / priced), 1), int(priced.argmin())
            tests.append(ScaleTest("search", share, 1.0, searched))
            if searched / share < pvalue / (1 - share):
                view, found = scores.branches[best], shapes.branches[best]
            # Sidak's rule, with weights: exact for independent tests, and safe for these.
            least = min(searched / share, pvalue / (1 - share))
            pvalue = least * (1 - share * (1 - share) * least)
        left = scoring.left if scoring.fit is fit else None
        return Look(
            pvalue, float(dfs[-1]), tests, fit, scores, usable, view, found, in_sample, left
        )

    def _shapes(self, fit: Fit) -> _Scored:
        if self.menus is None:
            return _Scored(self.smoothers, None, (), (), np.empty(0))
        # A line that the null holds would vanish, though its products with splits are forbidden.
        projects = not self.lines
        branches: dict[object, Branch] = {}
        fits: dict[tuple[Split, ...], np.ndarray] = {}
        for residuals in fit.working.residuals[:_MOST_SEARCHED_LINKS]:
            found, own = finalists(self.menus, fit, residuals, self.membership, projects)
            branches |= {(branch.lead, frozenset(branch.modifiers)): branch for branch in found}
            fits |= {branch.lead: own[branch.lead] for branch in found}
        lead_fits = np.reshape([*fits.values()], (len(fits), len(fit.terms)))
        return _Scored(self.smoothers, self.menus, [*branches.values()], [*fits], lead_fits)

    def _search_weight(self) -> float:
        """Effects hide among many features, and only many units can pay for finding them."""
        n_features, n_units = len(self.samples.axes), self.samples.all.sampling.n_units
        for_features = max(n_features - 1, 1) / (n_features + 12)
        return _MOST_SEARCH_WEIGHT * for_features * n_units / (n_units + 50)
