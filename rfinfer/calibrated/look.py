"""One look at the data: the blind forest's scales and the search, given the basis so far."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import DataError
from ..parallel import Runner
from ..results.outcome import ScaleTest
from .blind_forest import SCALES, Shapes
from .menus import Menus
from .null_model import Null
from .reference import SMALLEST_PVALUE, combine, refer
from .samples import Samples
from .scores import Scores, orthogonal_scores
from .search import Branch, finalists
from .statistic import View, statistics
from .terms import Points

_NOTHING_SURVIVES = 1e-7
_MOST_SEARCH_WEIGHT = 0.4


class Look(NamedTuple):
    """`tests` has one entry for each usable scale, and a last for the search if it ran.

    `found` is the branch that gave the p-value, if one did, as a row of the scores.
    `departure` is the shape that gave the p-value, and `in_sample` all that were scored,
    at the learning sample.
    """

    pvalue: float
    df: float
    tests: list[ScaleTest]
    scores: Scores
    usable: list[int]
    strongest: int
    branches: list[Branch]
    found: int | None
    departure: np.ndarray
    in_sample: np.ndarray


@dataclass(frozen=True)
class _Scored:
    smoothers: Sequence[Shapes]
    menus: Menus | None
    branches: Sequence[Branch]
    lead_fits: np.ndarray  # (branch, null term)

    def __call__(self, points: Points, root: np.ndarray, null: np.ndarray | None) -> np.ndarray:
        rows = [smoother.evaluate(points.positions) * root for smoother in self.smoothers]
        if self.menus is not None and self.branches:
            leads = self.menus.products([branch.lead for branch in self.branches], points) * root
            modifiers = self.menus.products([b.modifiers for b in self.branches], points)
            rows.append((leads - self.lead_fits @ null) * modifiers)
        return np.vstack(rows)


class Looker:
    """Looks at one null as often as its basis grows. With no `menus` there is no search."""

    def __init__(
        self,
        samples: Samples,
        null: Null,
        smoothers: Sequence[Shapes],
        menus: Menus | None,
        runner: Runner,
    ):
        self.samples, self.null, self.smoothers = samples, null, smoothers
        self.menus, self.runner = menus, runner
        ends = np.cumsum([len(smoother) for smoother in smoothers]).tolist()
        self.parts = list(map(slice, [0, *ends[:-1]], ends))
        basis = null.basis
        self.blind = _Scored(smoothers, None, (), np.empty(0))(basis.points, basis.root, None)

    def look(self) -> Look:
        branches, scores, in_sample = self._scored()
        by_scale, correlation = statistics(scores.sums, scores.covariance, scores.own, scores.views)
        left = np.diag(scores.gram)
        usable = [
            k for k, part in enumerate(self.parts)
            if left[part].sum() > _NOTHING_SURVIVES * scores.squares[part].sum()
        ]  # fmt: skip
        if not usable:
            raise DataError(
                "The data cannot answer this: in these rows, the null model can imitate every "
                "departure that the forest sees. The tested features must vary separately, and "
                "the trees must be able to split them. Check the features, grid and tree options."
            )
        pvalues, dfs = np.array([refer(by_scale[k]) for k in usable]).T
        weights = np.array([SCALES[k].weight for k in usable])
        pvalue = combine(pvalues, weights, correlation[np.ix_(usable, usable)])

        share = self._search_weight(int(scores.own[0])) if branches else 0.0
        tests = [
            ScaleTest(SCALES[k].name, weight * (1 - share), df, p)
            for k, weight, df, p in zip(usable, weights / weights.sum(), dfs, pvalues, strict=True)
        ]
        strongest, found = usable[int(np.argmin(pvalues / weights))], None
        view = scores.views[strongest]
        departure = view(scores.sums) @ view(in_sample)
        if branches:
            priced = _branch_pvalues(branches, scores)
            searched, best = min(1 / np.sum(1 / priced), 1), int(priced.argmin())
            tests.append(ScaleTest("search", share, 1.0, searched))
            if searched / share < pvalue / (1 - share):
                found = len(self.blind) + best
                departure = in_sample[found]
            # Sidak's rule, with weights: exact for independent tests, and safe for these.
            least = min(searched / share, pvalue / (1 - share))
            pvalue = least * (1 - share * (1 - share) * least)
        about = usable, strongest, branches, found, departure, in_sample
        return Look(pvalue, float(dfs[-1]), tests, scores, *about)

    def _scored(self) -> tuple[list[Branch], Scores, np.ndarray]:
        null, basis, menus = self.null, self.null.basis, self.menus
        branches = (
            []
            if menus is None
            else finalists(menus, basis, basis.off(null.residuals), null.membership)
        )
        in_sample, lead_fits = self.blind, np.empty(0)
        if menus is not None and branches:
            leads = menus.products([branch.lead for branch in branches], basis.points) * basis.root
            modifiers = menus.products([branch.modifiers for branch in branches], basis.points)
            in_sample = np.vstack([self.blind, basis.off(leads) * modifiers])
            if not self.samples.is_scored_in_one_go:
                lead_fits = basis.coefficients(leads)
        shapes = _Scored(self.smoothers, menus, branches, lead_fits)
        scores = orthogonal_scores(null, self.samples, shapes, in_sample, self._views, self.runner)
        return branches, scores, in_sample

    def _views(self, gram: np.ndarray) -> list[View]:
        return [View.of(part, gram, s.evened) for part, s in zip(self.parts, SCALES, strict=False)]

    def _search_weight(self, n_units: int) -> float:
        """Effects hide among many features, and only many units can pay for finding them."""
        n_features = len(self.samples.axes)
        for_features = max(n_features - 1, 1) / (n_features + 12)
        return _MOST_SEARCH_WEIGHT * for_features * n_units / (n_units + 50)


def _branch_pvalues(branches: Sequence[Branch], scores: Scores) -> np.ndarray:
    """Each branch's p-value over its prior."""
    from scipy.special import log_ndtr

    own = slice(len(scores.sums) - len(branches), None)
    left = np.diag(scores.gram)[own]
    # Where events are rare, a branch's own residuals can be small by luck.
    variances = np.maximum(np.diag(scores.covariance)[own], left * scores.row_variance)
    survives = left > _NOTHING_SURVIVES * np.maximum(
        scores.squares[own], 1e-7 * scores.squares.max()
    )
    z = np.abs(scores.sums[own]) / np.sqrt(np.maximum(variances, 1e-300)) * survives
    logs = np.log(2) + log_ndtr(-z) - np.array([branch.log_prior for branch in branches])
    return np.exp(np.clip(logs, np.log(SMALLEST_PVALUE), 100))
