"""The default test, step by step. docs/method.md explains each."""

from collections.abc import Mapping

import numpy as np

from ..data import Dataset
from ..formula import Hypothesis
from ..grid import Design, Grid, Ranks
from ..grid.grid import spread_along
from ..grid.weights import weighted_design
from ..options import ForestOptions, TestOptions
from ..parallel import Runner
from ..results.outcome import Outcome
from .blind_forest import BlindForest
from .look import Looker
from .looking_again import looks_until_settled
from .null_model import NullModel
from .verdict import Verdict


class CalibratedMethod:
    """Holds what the tests of one data set share."""

    def __init__(self, data: Dataset, ranks: Ranks, options: ForestOptions, seed: int):
        self.forest = BlindForest(ranks, options, seed)
        self.model = NullModel(data, ranks)

    def run(
        self, hypothesis: Hypothesis, grid: Grid, options: TestOptions, runner: Runner
    ) -> tuple[Outcome, Grid, Design, dict[str, str]]:
        """The test, the grid and design that describe it, and the settings for its summary."""
        samples = self.model.samples

        # Fit the null, and learn what in its class predicts the tested features.
        membership, used = _components(hypothesis, grid)
        null = self.model.fitted(membership, self.model.most_predictable(membership, used))

        # Grow the shapes that a response-blind forest would see on the grid.
        centring = samples.centring
        information = centring.response.working(null.fit.link(centring.points)).root ** 2
        design, weighting, smoothers = self.forest.smoothers(
            hypothesis, grid, options.grid_weights, centring.points.positions, information
        )

        # Score them, and search for more, unless the user has said where to look.
        is_aimed = isinstance(options.grid, Mapping) or weighting == "given"
        looker = Looker(samples, null, smoothers, None if is_aimed else self.model.menus, runner)

        # Try to explain any departure away within the null class, and look again.
        looks = looks_until_settled(looker, self.model.learner)

        # Describe the departure, on a grid that spans any features which the search named.
        verdict = Verdict(self.model, looker, looks)
        if verdict.found_columns:
            grid = spread_along(grid, samples.ranks, verdict.found_columns)
            design = weighted_design(
                hypothesis, grid, samples.ranks, weighting, weighting, information
            )[0]
        settings = {
            "Grid weights": weighting,
            **self.forest.describe(),
            **self.model.describe(len(null.basis)),
        }
        return verdict.outcome(grid, design), grid, design, settings


def _components(hypothesis: Hypothesis, grid: Grid) -> tuple[np.ndarray, list[int]]:
    """Which features each component holds, and those that vary. Held ones may enter any."""
    used = sorted(column for columns in grid.columns for column in columns)
    membership = np.zeros((len(hypothesis.components), len(used) + len(grid.held)), dtype=bool)
    for row, component in zip(membership, hypothesis.components, strict=True):
        row[[*grid.held, *(c for factor in component for c in grid.columns[factor])]] = True
    return membership[np.lexsort(membership.T)], used
