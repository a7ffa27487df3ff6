"""One data set and forest, and the work that its tests share."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from functools import cached_property, partial
from itertools import chain

import numpy as np

from .calibrated.method import CalibratedMethod
from .companions import grouped_with, with_companions
from .data import Dataset, split_by_time
from .errors import warn
from .formula import FOLLOW_UP, Hypothesis
from .grid import Ranks, build_grid
from .grid.held import held_values, rows_near
from .grid.support import doubts_about_support
from .options import ForestOptions, TestOptions
from .paper.ensemble import Ensemble, Plan
from .paper.method import run_published
from .parallel import Runner, one_blas_thread
from .results import TestResult
from .sampling import with_replicates


class Session:
    """Runs tests on one data set, with one forest and one seed."""

    def __init__(self, data: Dataset, forest: ForestOptions, seed: int):
        self.data, self.forest, self.seed = data, forest, seed

    @cached_property
    def ranks(self) -> Ranks:
        return Ranks(self.data.values, self.data.n_categories, self.data.frequencies)

    @cached_property
    def shown_values(self) -> np.ndarray:
        """Some rows for plots, which all of a screen's results share."""
        return self.data.values[self.ranks.some_rows(TestResult.ROWS_KEPT_FOR_PLOTS)]

    @cached_property
    def calibrated(self) -> CalibratedMethod:
        return CalibratedMethod(self.data, self.ranks, self.forest, self.seed)

    def observing(self, columns: Sequence[int]) -> "Session":
        """This session, less the rows in which any of these features is missing."""
        data = self.data.observing(columns)
        return self if data is self.data else Session(data, self.forest, self.seed)

    def test(
        self,
        hypothesis: Hypothesis,
        options: TestOptions,
        runner: Runner,
        ensemble: Ensemble | None = None,
        companions: Collection[str] | None = ("group", "smooth"),
        level: float = 0.05,
    ) -> TestResult:
        """Run one test, silently. The paper's methods grow an `ensemble` if given none.

        `companions` are the tests that an inseparable result quotes. None marks this as one.
        A screen gives the `level` below which it is sure to reject.
        """
        doubts: list[str] = []
        with one_blas_thread():
            held = held_values(options.at, self.data, doubts)
            session, described, scope = self._scoped(hypothesis, held, options.method)
            data, ranks = session.data, session.ranks

            gridded = (
                hypothesis.pooled(data.column_of) if options.method == "calibrated" else hypothesis
            )
            grid = build_grid(gridded, data, ranks, options, held, doubts)
            doubts += doubts_about_support(gridded, data, ranks, grid)
            if options.method == "calibrated":
                outcome, grid, design, settings = session.calibrated.run(
                    hypothesis, grid, options, runner, explains=companions is not None
                )
            else:
                ensemble = ensemble or Ensemble(data, Plan.make(data, self.forest, self.seed))
                outcome, design, settings = run_published(
                    hypothesis, grid, options, runner, ensemble, ranks, self.seed
                )
        if companions and outcome.is_absorbed and outcome.pvalue > level:
            grouped = grouped_with(hypothesis, outcome.entangled, data, ranks)
            test = partial(self.test, runner=runner, companions=None)
            grouped = grouped if "group" in companions else None
            outcome = with_companions(outcome, hypothesis, grouped, options, test)
        return TestResult(
            hypothesis=hypothesis,
            method=options.method,
            assume=options.assume,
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

    def _scoped(
        self, hypothesis: Hypothesis, held: Mapping[int, float], method: str
    ) -> tuple["Session", Dataset, dict[str, str]]:
        """The rows that a test runs on, those that its summary describes, and how they came."""
        tested = [
            [self.data.column_of(v.name) for v in hypothesis.groups[factor] if v != FOLLOW_UP]
            for factor in hypothesis.tested_factors
        ]
        session, scope = self.observing([*chain(*tested), *held]), {}
        if held and method == "calibrated":
            rows, scope["Rows near at"] = rows_near(held, session.data, session.ranks)
            session = Session(session.data.subset(rows), self.forest, self.seed)
        described = data = session.data

        given = hypothesis.conditioning_factor
        others = [] if given is None else list(map(data.column_of, hypothesis.factors[given]))
        for asked in filter(None, tested):
            replicated, said = with_replicates(data, session.ranks, asked, others)
            if method == "calibrated":
                data, scope = replicated, scope | said
        if hypothesis.is_proportional:  # an interaction with time, on spells cut into periods
            data = split_by_time(data)
        return (
            session if data is described else Session(data, self.forest, self.seed),
            described,
            scope,
        )

    def new_doubts(self, result: TestResult) -> tuple[str, ...]:
        """A result's doubts, less those that were warned of when the data were read."""
        return result.warnings[len(self.data.doubts) :]

    def announced(self, result: TestResult) -> TestResult:
        for doubt in self.new_doubts(result):
            warn(doubt)
        return result
