"""One data set and forest, and the work that its tests share."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from .calibrated.method import CalibratedMethod
from .calibrated.null_model import NullModel
from .data import Dataset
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

    @cached_property
    def ranks(self) -> Ranks:
        return Ranks(self.data.values, self.data.n_categories)

    @cached_property
    def shown_values(self) -> np.ndarray:
        """Some rows for plots, which all of a screen's results share."""
        return self.data.values[self.ranks.some_rows(TestResult.ROWS_KEPT_FOR_PLOTS)]

    @cached_property
    def calibrated(self) -> CalibratedMethod:
        return CalibratedMethod(self.data, self.ranks, self.forest, self.seed)

    @cached_property
    def model_for_effects(self) -> NullModel:
        return NullModel(self.data, self.ranks, for_effects=True)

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
            data, ranks = session.data, session.ranks

            grid = build_grid(hypothesis, data, ranks, options, held, doubts)
            doubts += doubts_about_support(hypothesis, data, ranks, grid)
            if options.method == "calibrated":
                outcome, grid, design, settings = session.calibrated.run(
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
            data=data,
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
