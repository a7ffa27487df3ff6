"""A fitted forest, and the questions that can be put to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from . import estimates, prediction, screens
from .data import Dataset, describe_data, with_derived
from .errors import OptionError
from .formula import Variable
from .formula.transforms import caller_namespace
from .grid.held import held_values
from .inputs import RTransforms, hypothesis_text, read_table
from .model_hypothesis import hypothesis_for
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
from .paper.ensemble import Ensemble
from .parallel import Runner
from .results import Estimate, Importance, Screen, Structure, Subgroups, TestResult
from .results.report import Report, as_warnings
from .results.reported import Reported
from .session import Session
from .structure import structure
from .subgroups import subgroups

_AS_FITTED: Any = "as fitted"  # None cannot say this, since it asks for the strict adjustment


class Forest(Reported):
    """A subsampled forest, as returned by `forest`.

    No tree is grown until a prediction, an out-of-bag figure or the summary needs it.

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
        self.nobs, self.seed = data.n_observations, seed
        self._data, self._runner, self._read_new = data, runner, read_new
        self._ensemble, self._options = prediction.paper_ensemble(data, options, seed), options
        self._paired = prediction.choose_paired_forest(data, options, seed)
        if self._ensemble is not None:
            self._options = replace(options, learner=self._ensemble.plan.learner)
            self._ensemble.check()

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
        null = hypothesis_for(self._data, hypothesis_text(hypothesis), free)
        if (derived := with_derived(session.data, null, caller_namespace())) is not session.data:
            session = Session(derived, session.forest, session.seed)
            return session.announced(session.test(null, checked, runner))
        ensemble = self._ensemble_for(checked, runner)
        return session.announced(session.test(null, checked, runner, ensemble))

    def significance(self, features: Any = None, *, adjust: str = "holm", **options: Any) -> Screen:
        """Test whether each feature, or each of `features`, matters given the rest.

        An inner list is tested as one group. `adjust` is a method of statsmodels'
        `multipletests`, or "none".
        """
        return self._screen(features, 1, adjust, options)

    def interactions(
        self,
        pairs: Any = None,
        *,
        order: int = 2,
        top: int | None = None,
        adjust: str = "holm",
        **options: Any,
    ) -> Screen:
        """Test whether each pair interacts, given the rest.

        `pairs` chooses some, as in ``["a:b", ("a", "c")]``, or all those of one feature, as in
        ``"a"``. With ``order=3`` the terms are triples.
        `adjust` is a method of statsmodels' `multipletests`, or "none".
        With `top`, the pairs are ranked cheaply and only so many are tested. The others
        count as not rejected.
        """
        top = None if top is None else whole_number("top", top, 1)
        return self._screen(pairs, whole_number("order", order, 2), adjust, options, top)

    def structure(
        self, level: float = 0.95, max_order: int = 3, *, assume: str | None = _AS_FITTED
    ) -> Structure:
        """The simplest additive form that the data do not reject, and the size of each term.

        Parameters
        ----------
        level : float
            Of the intervals. Each test of the search is at one minus this.
        max_order : int
            The most features in one term.
        assume : {"smooth", None}, optional
            As for `forest_test`. The default is the model's own.

        Examples
        --------
        >>> import rfinfer as rfi
        >>> thrush = rfi.datasets.simulate_wood_thrush()
        >>> rfi.forest("change ~ .", thrush, seed=1).structure().formula
        'change ~ md:ad + elev:ab + sph'
        """
        return structure(self._session, self._call(level, assume, {}), max_order)

    def effect(
        self,
        feature: str,
        *,
        by: str | Sequence[str] | None = None,
        values: Any = None,
        scale: str = "response",
        times: Any = None,
        assume: str | None = _AS_FITTED,
        level: float = 0.95,
    ) -> Estimate:
        """The mean response at each value of a feature, adjusted for the others.

        With classes it is the chance of each, and with `Surv` the chance of survival.

        Parameters
        ----------
        by : str or list of str, optional
            One or two more features, at whose values the effect may differ.
        values : list or dict, optional
            The feature's values, or a dict that gives those of the feature or of `by`. The
            default is each value of a discrete feature, or points across a number's bulk.
        scale : {"response", "link"}
            "link" is the scale of the tests, on which curves are parallel if nothing interacts.
        times : number or list, optional
            With `Surv`, the times of the survival curves. The default spans the follow-up.
        assume : {"smooth", None}, optional
            As for `forest_test`. The default is the model's own.
        level : float
            Of the pointwise intervals, and of the band that covers all values at once.

        Examples
        --------
        >>> import rfinfer as rfi
        >>> model = rfi.forest("body_mass_g ~ species + sex", rfi.datasets.load_penguins())
        >>> model.effect("sex").tidy().estimate.round(-2).tolist()
        [3900.0, 4500.0]
        """
        call = self._call(level, assume, caller_namespace())
        return estimates.effect(call, feature, by, values, scale, times)

    def contrast(
        self,
        feature: str | None = None,
        *,
        by: str | Sequence[str] | None = None,
        values: Any = None,
        reference: Any = None,
        pairs: bool = False,
        scale: str = "link",
        times: Any = None,
        assume: str | None = _AS_FITTED,
        level: float = 0.95,
    ) -> Estimate:
        """Each level against a reference, or a number's average slope, adjusted for the others.

        With no feature, every feature's contrasts are in one table.

        Parameters
        ----------
        by : str or list of str, optional
            One or two more features, at whose values the contrast may differ.
        values : list or dict, optional
            The values of `by`, or of the feature if there is no `by`, or a dict by name.
        reference : optional
            The default is the first level. Given a reference or values of its own, a number
            is compared at those values, and not by its slope.
        pairs : bool
            Compare every pair of levels, and add a `pvalue_adjusted` that holds for them all.
        scale : {"link", "difference", "ratio"}
            The family's link, such as log odds, or else means or risks, averaged over the
            rows. With `Surv`, "ratio" gives hazard ratios.
        times : number or list, optional
            With `Surv` and ``scale="difference"``, the times at which to compare survival.
        assume : {"smooth", None}, optional
            As for `forest_test`. The default is the model's own.
        level : float
            Of the intervals.
        """
        call = self._call(level, assume, caller_namespace())
        return estimates.contrast(call, feature, by, values, reference, pairs, scale, times)

    def subgroups(
        self,
        arm: str,
        by: str | Sequence[str] | None = None,
        scale: str = "link",
        *,
        reference: Any = None,
        assume: str | None = _AS_FITTED,
        level: float = 0.95,
    ) -> Subgroups:
        """The effect of `arm` in each subgroup, and whether it varies with each modifier alone.

        `by` names the modifiers, by default all the other features. Numbers are shown in thirds,
        and tested as numbers. The other options are as for `contrast`.
        """
        call = self._call(level, assume, caller_namespace())
        return subgroups(self._session, call, arm, by, scale, reference)

    def importance(
        self, features: Any = None, level: float = 0.95, *, assume: str | None = _AS_FITTED
    ) -> Importance:
        """The share of the response's variance, or deviance, that is lost without each feature.

        An inner list of `features` is left out as one group. `assume` is as for `effect`.
        """
        return estimates.importance(self._call(level, assume, {}), features)

    def predict(
        self,
        data: Any = None,
        *,
        times: Any = None,
        interval: float | None = None,
        variance: str | None = None,
    ) -> pd.Series | pd.DataFrame:
        """Predict the mean response on its own scale, the chance of each class, or a risk.

        Parameters
        ----------
        data : table, optional
            New rows. The default is the rows that were fitted.
        times : number or list, optional
            With a `Surv` response, the times at which to give the chance of survival.
            Without them the prediction is a relative hazard, so higher is riskier.
        interval : float, optional
            A confidence level. The interval covers the forest's expected prediction,
            which is a smoothed version of the true function. Classes and survival have none.
        variance : {"corrected", "internal"}, optional
            By default the variance is corrected for Monte Carlo bias. "internal" is the
            paper's larger estimate. Only the paper's ensemble has one, so the predictions
            are then that ensemble's too.

        Returns
        -------
        Series, or with `interval` a DataFrame of `prediction`, `se`, `lower` and `upper`.
        With classes or `times`, a DataFrame of probabilities with a column for each.
        Rows with missing features keep their place, and are NaN.
        """
        if interval is not None:
            interval = probability("interval", interval)
            variance = choice("variance", variance or "corrected", ("corrected", "internal"))
        elif variance is not None:
            raise OptionError(f"variance={variance!r} needs an interval. Add interval=0.95.")
        predictor = prediction.predictor_for(self._data, self._paired, self._ensemble, variance)
        request = prediction.checked_request(self._data, times, interval, variance)
        table = None if data is None else (self._read_new or read_table)(data)
        new = prediction.rows_to_predict(self._data, table, caller_namespace(), request)
        return prediction.prediction_table(predictor, new, request, self._runner)

    @property
    def oob_rmse(self) -> float:
        """The root mean square out-of-bag error. NaN for classes and survival."""
        return self._scores.rmse

    @property
    def oob_r2(self) -> float:
        """The share of the response's variance that is explained out of bag, or NaN likewise."""
        return self._scores.r2

    @property
    def oob_concordance(self) -> float:
        """With `Surv`, how often the earlier event has the higher out-of-bag risk. Else NaN."""
        return self._scores.concordance

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        # The paper's trees are large, and the seed restores them.
        if self._paired is not None and self._ensemble is not None:
            state["attributes"]["_ensemble"]["_kept"] = None
        return state

    @property
    def _can_predict(self) -> bool:
        return prediction.can_predict(self._paired, self._data)

    @property
    def _predictor(self) -> prediction.Predictor:
        return prediction.predictor_for(self._data, self._paired, self._ensemble)

    @cached_property
    def _scores(self) -> prediction.Accuracy:
        return prediction.out_of_bag_scores(self._predictor, self._runner)

    def _out_of_bag(self) -> pd.DataFrame:
        """The `observed` and out-of-bag `fitted` response of the rows used, in their order."""
        return prediction.out_of_bag_table(self._predictor, self._data, self._runner)

    def _ensemble_for(self, options: TestOptions, runner: Runner) -> Ensemble | None:
        if options.method == "calibrated" or self._ensemble is None:
            return None
        return self._ensemble.keep(runner)

    @cached_property
    def _session(self) -> Session:
        return Session(self._data, self._options, self.seed)

    @cached_property
    def _study(self) -> estimates.Study:
        return estimates.Study(self._data, self._session.ranks)

    def _call(self, level: float, assume: Any, namespace: Mapping[str, Any]) -> estimates.Call:
        assume = self._options.assume if assume is _AS_FITTED else assume
        return estimates.Call(self._study, self.seed, level, assume, self._runner, namespace)

    def _prepare(
        self, options: dict[str, Any]
    ) -> tuple[Session, TestOptions, Runner, list[Variable]]:
        """Check a call's options. Also gives the features that `at` leaves free."""
        data, seed = self._data, options.pop("seed", None)
        seed = self.seed if seed is None else checked_seed(seed)
        family = options.pop("family", None)
        family = data.family if family is None else choice("family", family)
        runner = checked_runner(
            options.pop("n_jobs", self._runner.n_jobs),
            options.pop("progress", self._runner.progress),
        )
        checked = options_for_a_model(options, self._options.assume)
        checked.refuse_unhonoured(
            learner=self._options.learner,
            family=family,
            fixed=data.fixed_columns,
            **data.design_options(),
        )
        if seed != self.seed and checked.method == "wald":
            raise OptionError(
                f'seed={seed} cannot be honoured by method="wald", which reuses the forest '
                f"grown with seed={self.seed}. Pass the seed to forest()."
            )
        session = self._session
        if (seed, family) != (self.seed, data.family):
            session = Session(data.with_family(family), self._options, seed)
        held = [data.transforms[column].variable for column in held_values(checked.at, data, [])]
        return session, checked, runner, [v for v in data.variables if v not in held]

    def _screen(
        self, chosen: Any, order: int, adjust: str, options: dict[str, Any], top: int | None = None
    ) -> Screen:
        session, checked, runner, free = self._prepare(options)
        terms = screens.choose_terms(self._data, free, chosen, order, top)
        ensemble = self._ensemble_for(checked, runner)
        return screens.run_screen(session, ensemble, free, terms, checked, adjust, runner, top)

    def _report(self) -> Report:
        facts = {**describe_data(self._data), "Features": ", ".join(self.features)}
        notes = as_warnings(self._data.doubts)
        if self._can_predict:
            facts |= self._predictor.describe(self._runner)
            facts["Out-of-bag error"] = str(self._scores)
        else:
            notes.append("With these forest options and this design, it can test but not predict.")
        return Report("Subsampled random forest", {**facts, "Seed": str(self.seed)}, notes=notes)
