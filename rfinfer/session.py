"""One data set and forest, and the work that its tests share."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from .adjustment import Adjuster
from .calibrated.method import CalibratedMethod
from .calibrated.shapes import BlindForest
from .data import Dataset, split_by_time
from .errors import DataError, listed, warn
from .formula import Hypothesis
from .grid import Ranks, build_grid
from .grid.held import held_values, rows_near
from .grid.support import doubts_about_support
from .options import ForestOptions, TestOptions
from .paper.ensemble import Ensemble, Plan
from .paper.method import run_published
from .parallel import Runner, one_blas_thread
from .results import TestResult


class Session:
    """Runs tests on one data set, with one forest and one seed."""

    def __init__(self, data: Dataset, forest: ForestOptions, seed: int):
        self.data, self.forest, self.seed = data, forest, seed
        self._methods: dict[str | None, CalibratedMethod] = {}
        self._adjusters: dict[str | None, Adjuster] = {}

    @cached_property
    def ranks(self) -> Ranks:
        return Ranks(self.data.values, self.data.n_categories, self.data.frequencies)

    @cached_property
    def shown_values(self) -> np.ndarray:
        """Some rows for plots, which all of a screen's results share."""
        return self.data.values[self.ranks.some_rows(TestResult.ROWS_KEPT_FOR_PLOTS)]

    @cached_property
    def _blind_forest(self) -> BlindForest:
        return BlindForest(self.ranks, self.forest, self.seed)

    def calibrated(self, assume: str | None) -> CalibratedMethod:
        if assume not in self._methods:
            forest, adjuster = self._blind_forest, Adjuster(self.data, self.ranks, assume, True)
            self._methods[assume] = CalibratedMethod(adjuster, forest)
        return self._methods[assume]

    def adjuster_for_estimates(self, assume: str | None) -> Adjuster:
        if assume not in self._adjusters:
            self._adjusters[assume] = Adjuster(self.data, self.ranks, assume, for_tests=False)
        return self._adjusters[assume]

    def observing(self, columns: Sequence[int]) -> "Session":
        """This session, less the rows in which any of these features is missing."""
        rows = np.flatnonzero(self.data.observed(columns))
        if len(rows) == self.data.n_rows:
            return self
        data = replace(
            self.data.subset(rows), n_dropped=self.data.n_dropped + self.data.n_rows - len(rows)
        )
        if data.is_too_small:
            raise DataError(
                f"Only {len(rows)} rows have {listed(data.features[c].name for c in columns)}, "
                "and they are too few or too alike to use. Fill those features, or ask of others."
            )
        return Session(data, self.forest, self.seed)

    def test(
        self,
        hypothesis: Hypothesis,
        options: TestOptions,
        runner: Runner,
        ensemble: Ensemble | None = None,
    ) -> TestResult:
        """Run one test, silently. The paper's methods grow an `ensemble` if given none."""
        doubts: list[str] = []
        with one_blas_thread():
            held = held_values(options.at, self.data, doubts)
            tested = [name for f in hypothesis.tested_factors for name in hypothesis.factors[f]]
            session, scope = self.observing([*map(self.data.column_of, tested), *held]), {}
            if held and options.method == "calibrated":
                rows, scope["Rows near at"] = rows_near(held, session.data, session.ranks)
                session = Session(session.data.subset(rows), self.forest, self.seed)
            described = session.data
            if hypothesis.is_proportional:  # an interaction with time, on spells cut into periods
                session = Session(split_by_time(session.data), self.forest, self.seed)
            data, ranks = session.data, session.ranks

            grid = build_grid(hypothesis, data, ranks, options, held, doubts)
            doubts += doubts_about_support(hypothesis, data, ranks, grid)
            if options.method == "calibrated":
                outcome, grid, design, settings = session.calibrated(options.assume).run(
                    hypothesis, grid, options, runner
                )
            else:
                ensemble = ensemble or Ensemble(data, Plan.make(data, self.forest, self.seed))
                outcome, design, settings = run_published(
                    hypothesis, grid, options, runner, ensemble, ranks, self.seed
                )
        return TestResult(
            hypothesis=hypothesis,
            method=options.method,
            seed=self.seed,
            data=described,
            features=data.features,
            shown_values=session.shown_values,
            grid=grid,
            design=copy(design),  # which leaves its large bases behind
            outcome=outcome,
            settings={**scope, **settings},
            doubts=[*data.doubts, *doubts, *outcome.doubts],
        )

    def new_doubts(self, result: TestResult) -> tuple[str, ...]:
        """A result's doubts, less those that were warned of when the data were read."""
        return result.warnings[len(self.data.doubts) :]

    def announced(self, result: TestResult) -> TestResult:
        for doubt in self.new_doubts(result):
            warn(doubt)
        return result
