"""The default test, step by step. docs/method.md explains each."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..adjustment import Adjuster
from ..data import Dataset
from ..formula import Hypothesis
from ..grid import Design, Grid, Ranks
from ..grid.grid import spread_along
from ..grid.weights import weighted_design
from ..options import ForestOptions, TestOptions
from ..parallel import Runner
from ..results.outcome import Outcome
from .look import Looker
from .looking_again import looks_until_settled
from .search import Menus
from .shapes import BlindForest
from .verdict import Verdict

_CLEARED = 0.15


class CalibratedMethod:
    """Holds what the tests of one data set share."""

    def __init__(self, data: Dataset, ranks: Ranks, options: ForestOptions, seed: int):
        self.forest = BlindForest(ranks, options, seed)
        self._strict = Adjuster(data, ranks, None, for_tests=True)
        self._smooth = self._strict.assuming("smooth")

    def adjuster(self, assume: str | None) -> Adjuster:
        return self._strict if assume is None else self._smooth

    @cached_property
    def menus(self) -> Menus:
        return Menus.of(self._strict.samples.learning.points, self._strict.samples.axes)

    def run(
        self,
        hypothesis: Hypothesis,
        grid: Grid,
        options: TestOptions,
        runner: Runner,
        explains: bool,
    ) -> tuple[Outcome, Grid, Design, dict[str, str]]:
        """The test, the grid and design that describe it, and the settings for its summary."""
        adjuster, samples = self.adjuster(options.assume), self._strict.samples

        # Fit the null, with what in its class predicts the response or the tested features.
        # A test of interaction starts light, with the response's terms alone.
        membership, used = _components(hypothesis, grid, adjuster.data)
        lines = [adjuster.data.column_of(variable.name) for variable in hypothesis.linear]
        is_light = len(membership) > 1 and bool(membership.any(axis=0).all())
        fit = adjuster.fitted(adjuster.within(membership, [] if is_light else used, lines))

        # Grow the shapes that a response-blind forest would see on the grid.
        hypothesis = hypothesis.pooled(adjuster.data.column_of)
        some, information = (
            samples.all.take(samples.ranks.some_rows()).singly(),
            fit.working.root**2,
        )
        if len(some.rows) < len(information):
            information = some.at(fit.links(some.points)).root ** 2
        design, weighting, smoothers = self.forest.smoothers(
            hypothesis, grid, options.grid_weights, some.points.positions, information,
            some.response.n_links,
        )  # fmt: skip

        # Score them, and search for more, unless the user has said where to look.
        is_aimed = isinstance(options.grid, Mapping) or weighting == "given"
        menus = None if is_aimed else self.menus
        looker = Looker(samples, membership, lines, smoothers, menus, runner)
        look = looker.look(fit)

        # A light look can clear the null, but never reject it.
        if is_light and look.pvalue < _CLEARED:
            whole = adjuster.within(membership, used, lines)
            if len(whole) > len(fit.terms):
                look = looker.look(adjuster.fitted(whole, fit))

        # Try to explain any departure away within the null class, and look again.
        first_pvalue, (look, richest) = look.pvalue, looks_until_settled(looker, adjuster, look)

        # Describe the departure, on a grid that spans any features which the search named.
        verdict = Verdict(adjuster, looker, look, richest, first_pvalue, explains)
        if verdict.found_columns:
            grid = spread_along(grid, samples.ranks, verdict.found_columns)
            design = weighted_design(
                hypothesis, grid, samples.ranks, weighting, weighting, information
            )[0]
        settings = {
            "Grid weights": weighting,
            **self.forest.describe(),
            **adjuster.describe(look.fit.df),
        }
        return verdict.outcome(grid, design), grid, design, settings


def _components(hypothesis: Hypothesis, grid: Grid, data: Dataset) -> tuple[np.ndarray, list[int]]:
    """Which features each component holds, and those that vary. Held ones may enter any."""
    used = sorted(column for factor in grid.columns for column in factor)
    membership = np.zeros((len(hypothesis.components), len(used) + len(grid.held)), dtype=bool)
    columns = [list(map(data.column_of, factor)) for factor in hypothesis.factors]
    for row, component in zip(membership, hypothesis.components, strict=True):
        row[[*grid.held, *(c for factor in component for c in columns[factor])]] = True
    return membership[np.lexsort(membership.T)], used
