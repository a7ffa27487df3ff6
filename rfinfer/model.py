"""A fitted forest, and the questions that can be put to it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from . import screens
from .data import Dataset, load_new
from .data.response import check_family
from .errors import FormulaError, OptionError, listed, warn
from .formula import Hypothesis, Variable, parse
from .formula.transforms import caller_namespace
from .grid.held import held_values
from .inputs import RTransforms, hypothesis_text, read_table
from .options import (
    ForestOptions,
    TestOptions,
    checked_runner,
    checked_seed,
    choice,
    options_for_a_model,
    probability,
    whole_number,
)
from .paper import predictions
from .paper.ensemble import Ensemble, Plan
from .paper.method import describe_forest
from .parallel import Runner
from .results import Screen, TestResult
from .results.report import Report, as_warnings, describe_data
from .results.reported import Reported
from .session import Session

_OUT_OF_BAG_ROWS = 1_000
_MEAN_BOUNDS = {"binomial": (0, 1), "poisson": (0, np.inf)}


class Forest(Reported):
    """A subsampled forest, as returned by `forest`.

    `test`, `significance` and `interactions` take the test options of `forest_test`
    (`method`, `grid`, `grid_weights`, `n_projections`, `projection_dim`, `cutoff`,
    `family`, `seed`, `n_jobs`, `progress`), and also `at`, a dict of features to hold fixed.

    Attributes
    ----------
    features : tuple of str
    nobs, seed : int
    """

    __module__ = "rfinfer"

    def __init__(
        self,
        data: Dataset,
        options: ForestOptions,
        seed: int,
        runner: Runner,
        read_new: RTransforms | None,
    ):
        super().__init__()
        self.features = tuple(variable.name for variable in data.variables)
        self.nobs, self.seed = data.n_rows, seed
        self._data, self._runner, self._read_new = data, runner, read_new
        self._ensemble = Ensemble(data, Plan.make(data, options, seed))
        self._options = replace(options, learner=self._ensemble.plan.learner)
        self._ensemble.keep(runner)

    def test(self, hypothesis: str, **options: Any) -> TestResult:
        """Test a null hypothesis, written as for `forest_test`.

        The response may be left out. Features that neither the hypothesis nor `at`
        names join the conditioning set.

        Examples
        --------
        >>> import rfinfer as rfi
        >>> thrush = rfi.datasets.simulate_wood_thrush()
        >>> model = rfi.forest("change ~ .", thrush, seed=1)
        >>> model.test("partial(md, ad)").hypothesis
        Hypothesis('change ~ partial(md, ad | sph + elev + ab)')
        """
        session, checked, runner, free = self._prepare(options)
        null = self._hypothesis(hypothesis_text(hypothesis), free)
        return session.announced(session.test(null, checked, runner, self._ensemble))

    def significance(self, features: Any = None, *, adjust: str = "holm", **options: Any) -> Screen:
        """Test whether each feature, or each of `features`, matters given the rest.

        `adjust` is a method of statsmodels' `multipletests`, or "none".
        """
        return self._screen(features, 1, adjust, options)

    def interactions(
        self, pairs: Any = None, *, order: int = 2, adjust: str = "holm", **options: Any
    ) -> Screen:
        """Test whether each pair interacts, given the rest.

        `pairs` chooses some, as in ``["a:b", ("a", "c")]``. With ``order=3`` the terms
        are triples. `adjust` is a method of statsmodels' `multipletests`, or "none".
        """
        return self._screen(pairs, whole_number("order", order, 2), adjust, options)

    def predict(
        self, data: Any = None, *, interval: float | None = None, variance: str | None = None
    ) -> pd.Series | pd.DataFrame:
        """Predict the mean response, on its own scale.

        Parameters
        ----------
        data : table, optional
            New rows. The default is the rows that were fitted.
        interval : float, optional
            A confidence level. The interval covers the forest's expected prediction,
            which is a smoothed version of the true function.
        variance : {"corrected", "internal"}, optional
            By default the variance is corrected for Monte Carlo bias. The paper's
            internal estimate is larger.

        Returns
        -------
        Series, or with `interval` a DataFrame of `prediction`, `se`, `lower` and `upper`.
        Rows with missing features keep their place, and are NaN.
        """
        from scipy.special import ndtri

        if interval is not None:
            interval = probability("interval", interval)
            variance = choice("variance", variance or "corrected", ("corrected", "internal"))
        elif variance is not None:
            raise OptionError(f"variance={variance!r} needs an interval. Add interval=0.95.")
        if data is None:
            points = self._data.values[self._data.source_rows.argsort()]
            complete, index = np.ones(self.nobs, dtype=bool), None
        else:
            table = (self._read_new or read_table)(data)
            (points, complete), index = (
                load_new(self._data, table, caller_namespace()),
                table.index,
            )
        if gaps := np.count_nonzero(~complete):
            warn(f"{gaps} of {len(complete)} rows have missing features, and get no prediction.")

        mean, error = np.full((2, len(complete)), np.nan)
        mean[complete], error[complete] = predictions.predict(
            self._ensemble, points, variance, self._runner
        )
        if interval is None:
            return pd.Series(mean, index=index, name="prediction")
        margin = ndtri((1 + interval) / 2) * error
        bounds = _MEAN_BOUNDS.get(self._data.family, (-np.inf, np.inf))
        lower, upper = np.clip([mean - margin, mean + margin], *bounds)
        columns = {"prediction": mean, "se": error, "lower": lower, "upper": upper}
        return pd.DataFrame(columns, index=index)

    @cached_property
    def oob_rmse(self) -> float:
        """The root mean square out-of-bag error, on at most 1,000 rows."""
        rows = self._session.ranks.some_rows(_OUT_OF_BAG_ROWS)
        errors = predictions.out_of_bag_errors(self._ensemble, rows, self._runner)
        _, scale = self._data.y_mean_and_sd
        return float(scale * np.sqrt(np.mean((errors / scale) ** 2)))

    @property
    def oob_r2(self) -> float:
        """The share of the response's variance that is explained out of bag."""
        _, scale = self._data.y_mean_and_sd
        return 1 - (self.oob_rmse / scale) ** 2

    @cached_property
    def _session(self) -> Session:
        return Session(self._data, self._options, self.seed)

    def _prepare(
        self, options: dict[str, Any]
    ) -> tuple[Session, TestOptions, Runner, list[Variable]]:
        """Check a call's options. Also gives the features that `at` leaves free."""
        data, seed = self._data, options.pop("seed", None)
        seed = self.seed if seed is None else checked_seed(seed)
        family = choice("family", options.pop("family", data.family))
        runner = checked_runner(
            options.pop("n_jobs", self._runner.n_jobs),
            options.pop("progress", self._runner.progress),
        )
        checked = options_for_a_model(options)
        checked.refuse_unhonoured(learner=self._options.learner, family=family, groups=data.groups)
        if seed != self.seed and checked.method == "wald":
            raise OptionError(
                f'seed={seed} cannot be honoured by method="wald", which reuses the forest '
                f"grown with seed={self.seed}. Pass the seed to forest()."
            )
        session = self._session
        if (seed, family) != (self.seed, data.family):
            check_family(data.response.name, data.y, family)
            session = Session(replace(data, family=family), self._options, seed)
        held = [data.transforms[column].variable for column in held_values(checked.at, data, [])]
        return session, checked, runner, [v for v in data.variables if v not in held]

    def _hypothesis(self, text: str, free: list[Variable]) -> Hypothesis:
        data = self._data
        sources = [name for v in (data.response, *data.variables) for name in v.columns]
        parsed = parse(text, [*self.features, *sources], [variable.name for variable in free])
        if parsed.response is not None and parsed.response.name != data.response.name:
            raise FormulaError(
                f"The model's response is {data.response.name!r}, not {parsed.response.name!r}. "
                "Leave the response out, or fit another model."
            )
        if parsed.removed:
            raise FormulaError(
                f"{listed(v.name for v in parsed.removed)} cannot be removed from a fitted model. "
                "Hold it fixed with at=, or fit a model without it."
            )
        own = {variable: data.variable_of(variable.name) for variable in parsed.features}
        # A feature can be named through its column, so . may have swept it in as well.
        named = {own[variable] for variable in own if variable not in parsed.swept}
        own = {v: f for v, f in own.items() if v not in parsed.swept or f not in named}
        if held := [variable.name for variable in own.values() if variable not in free]:
            raise OptionError(f"{listed(held)} is in both the hypothesis and at=. Choose one.")
        rest = [variable for variable in free if variable not in own.values()]
        terms = [[*(own[v] for v in term if v in own), *rest] for term in parsed.terms]
        return Hypothesis.build(data.response, [*dict.fromkeys(own.values()), *rest], terms)

    def _screen(self, chosen: Any, order: int, adjust: str, options: dict[str, Any]) -> Screen:
        session, checked, runner, free = self._prepare(options)
        terms = screens.choose_terms(self._data, free, chosen, order)
        ensemble = None if checked.method == "calibrated" else self._ensemble
        return screens.run_screen(session, ensemble, free, terms, checked, adjust, runner)

    def _report(self) -> Report:
        facts = {
            **describe_data(self._data),
            "Features": ", ".join(self.features),
            **describe_forest(self._ensemble.plan),
            "Out-of-bag error": f"RMSE {self.oob_rmse:.4g}, R-squared {self.oob_r2:.3f}",
            "Seed": str(self.seed),
        }
        return Report("Subsampled random forest", facts, notes=as_warnings(self._data.doubts))
