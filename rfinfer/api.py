"""The two entry points."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from .data import Dataset, StudyDesign, Table, load
from .data.loading import usable_rows
from .errors import OptionError, warn
from .formula import Formula, parse_study
from .formula.transforms import caller_namespace
from .inputs import read_inputs
from .model import Forest
from .model_hypothesis import fitted_to
from .options import ForestOptions, TestOptions, checked_runner, checked_seed, choice
from .paper.learners import doubts_about_learner
from .results import TestResult
from .session import Session


def forest_test(
    formula: str,
    data: Any,
    *,
    method: str = "calibrated",
    grid: int | Mapping[Any, Any] | None = None,
    grid_weights: Any = None,
    subsample: int | None = None,
    n_trees: int | None = None,
    max_features: int | float | str | None = None,
    min_samples_split: int | None = None,
    min_samples_leaf: int | None = None,
    max_depth: int | None = None,
    n_anchors: int | None = None,
    n_per_anchor: int | None = None,
    n_projections: int | None = None,
    projection_dim: int | None = None,
    cutoff: str | None = None,
    learner: Any = None,
    assume: str | None = None,
    family: str | None = None,
    groups: str | Sequence[str] | None = None,
    weights: str | None = None,
    frequencies: str | None = None,
    strata: str | None = None,
    offset: str | None = None,
    time: str | None = None,
    space: Sequence[str] | None = None,
    reach: Any = None,
    missing: str = "drop",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> TestResult:
    """Test a hypothesis about the structure of a regression function.

    Parameters
    ----------
    formula : str
        The null hypothesis, such as ``"y ~ a + b"`` (additive),
        ``"y ~ partial(a, b | c)"`` or ``"y ~ significance(a | b + c)"``.
        Transforms in it are run as Python code.
    data : table
        A pandas or polars DataFrame, a pyarrow Table, a dict of arrays, or an R data frame.
    method : {"calibrated", "wald", "projection"}
        In simulations the default holds its level, except where the other features predict both
        the tested one and the response in finer detail than its adjustment can follow (see
        docs/validation.md). The other two are Mentch and Hooker's, as published, and reject far
        too often with correlated features.
    grid : int or dict, optional
        Levels per factor, or each feature's values. A factor's features are zipped.
    grid_weights : {"uniform", "density"} or array, optional
        The default is "density" for the calibrated method, and "uniform" otherwise.
    subsample, n_trees : int, optional
        Rows per tree, and the number of trees.
    max_features : int, float or {"sqrt", "log2"}, optional
        Features tried per split. For the calibrated method, features split per tree.
    min_samples_split, min_samples_leaf, max_depth : int, optional
        When trees stop splitting. The defaults are 3, 1 and no limit.
    n_anchors, n_per_anchor : int, optional
        The structure of the paper's ensemble, by default 50 and 250.
    n_projections, projection_dim : int, optional
        M and r of the projection method, by default 1000 and 5.
    cutoff : {"bates", "simulated"}, optional
        The projection method's null distribution.
    learner : regressor or classifier, optional
        Replaces the built-in tree in the paper's methods. A classifier's probabilities are used.
    assume : {"smooth"}, optional
        That the other features act smoothly, so that a penalised smoother may adjust for them.
        It can separate features that the strict default cannot.
    family : {"gaussian", "binomial", "poisson", "gamma", "multinomial", "ordinal"}, optional
        The scale on which effects add. The default is the response's own, the logit for
        ``cbind(successes, failures)``, and the log hazard for ``Surv(time, event)``.
    groups : str or pair of str, optional
        The column that identifies clusters of dependent rows, or two that are crossed.
    weights : str, optional
        The column of sampling or precision weights. Their scale does not matter, and a zero
        drops the row.
    frequencies : str, optional
        The column that says how many independent rows each row stands for.
    strata : str, optional
        The column of a survey's sampling strata. Clusters are nested within them.
    offset : str, optional
        The column of a known term on the link scale, like ``offset(...)`` in the formula.
    time : str, optional
        The column of times, if rows near in time are dependent. With `groups`, each group
        is its own series.
    space : pair of str, optional
        The columns of coordinates, if rows near in space are dependent. Columns named like
        longitude and latitude are read as degrees on the globe.
    reach : float or duration, optional
        How far that dependence extends, in the columns' units. By default the data decide.
    missing : {"drop", "raise", "keep"}
        What to do with rows that lack a value in a column that is used. With "keep", being
        missing is one more value of a conditioning feature.
    seed : int, optional
        Drawn and recorded if omitted. One seed gives one answer for any `n_jobs`.
    n_jobs : int, optional
        Workers, as in joblib.
    progress : bool, optional
        By default, long runs show a bar on a terminal or in a notebook.

    Returns
    -------
    TestResult

    Examples
    --------
    >>> import rfinfer as rfi
    >>> concrete = rfi.datasets.load_concrete()
    >>> concrete["mix"] = concrete.groupby(list(concrete.columns[:7])).ngroup()
    >>> formula = "compressive_strength ~ significance(water | cement + age)"
    >>> rfi.forest_test(formula, concrete, groups="mix", seed=1).reject(0.001)
    True
    """
    options = TestOptions(
        method, grid, grid_weights, {}, n_projections, projection_dim, cutoff, assume
    )
    forest_options = ForestOptions(
        subsample, n_trees, max_features, min_samples_split, min_samples_leaf, max_depth,
        n_anchors, n_per_anchor, learner, assume,
    )  # fmt: skip
    design = StudyDesign(groups, weights, offset, time, space, reach, frequencies, strata)
    family = None if family is None else choice("family", family)
    options.refuse_unhonoured(
        **vars(forest_options), **vars(design), family=family, missing=missing
    )
    choice("missing", missing)
    seed, runner = checked_seed(seed), checked_runner(n_jobs, progress)

    formula, table, _ = read_inputs(formula, data, design.columns)
    namespace = caller_namespace()
    parsed, design, family = _parse(formula, table, namespace, design, family)
    if parsed.counts and method != "calibrated":
        raise OptionError(
            f'A cbind() response cannot be honoured by method="{method}". Use method="calibrated".'
        )
    options.refuse_unhonoured(family=family)
    hypothesis = parsed.hypothesis()
    dataset = load(parsed, table, namespace, family=family, design=design, missing=missing)
    options.refuse_unhonoured(fixed=dataset.fixed_columns, **dataset.design_options())
    session = Session(_with_learner_checked(dataset, learner), forest_options, seed)
    return session.announced(session.test(fitted_to(dataset, hypothesis), options, runner))


def forest(
    formula: str,
    data: Any,
    *,
    subsample: int | None = None,
    n_trees: int | None = None,
    max_features: int | float | str | None = None,
    min_samples_split: int | None = None,
    min_samples_leaf: int | None = None,
    max_depth: int | None = None,
    n_anchors: int | None = None,
    n_per_anchor: int | None = None,
    learner: Any = None,
    assume: str | None = None,
    family: str | None = None,
    groups: str | Sequence[str] | None = None,
    weights: str | None = None,
    frequencies: str | None = None,
    strata: str | None = None,
    offset: str | None = None,
    time: str | None = None,
    space: Sequence[str] | None = None,
    reach: Any = None,
    missing: str = "drop",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Forest:
    """Fit a subsampled forest once, to test, screen and predict with.

    Parameters
    ----------
    formula : str
        The response and the features, such as ``"y ~ a + b + c"`` or ``"y ~ ."``.
        It only lists them: the forest is free to find any interaction.
    data : table
        As for `forest_test`, and so are the other arguments.

    Returns
    -------
    Forest

    Examples
    --------
    >>> import rfinfer as rfi
    >>> penguins = rfi.datasets.load_penguins()
    >>> model = rfi.forest("body_mass_g ~ species + sex + year", penguins, seed=1)
    >>> table = model.significance().tidy()
    >>> sorted(table.term[table.pvalue_adjusted < 0.001])
    ['sex', 'species']
    """
    options = ForestOptions(
        subsample, n_trees, max_features, min_samples_split, min_samples_leaf, max_depth,
        n_anchors, n_per_anchor, learner, assume,
    )  # fmt: skip
    design = StudyDesign(groups, weights, offset, time, space, reach, frequencies, strata)
    family = None if family is None else choice("family", family)
    choice("missing", missing)
    seed, runner = checked_seed(seed), checked_runner(n_jobs, progress)
    formula, table, read_new = read_inputs(formula, data, design.columns)
    namespace = caller_namespace()
    parsed, design, family = _parse(formula, table, namespace, design, family)
    parsed.require_plain_list()
    dataset = load(parsed, table, namespace, family=family, design=design, missing=missing)
    return Forest(_with_learner_checked(dataset, learner), options, seed, runner, read_new)


def rows_used(formula: str, table: Table, options: Mapping[str, Any]) -> np.ndarray:
    """A mask of the rows that `forest` uses with these options. A model does not keep it."""
    design = StudyDesign(**{field.name: options.get(field.name) for field in fields(StudyDesign)})
    parsed, design, family = _parse(formula, table, {}, design, options.get("family"))
    return usable_rows(parsed, table, {}, design, options.get("missing", "drop"), family).used


def _with_learner_checked(dataset: Dataset, learner: Any) -> Dataset:
    doubts = [] if learner is None else doubts_about_learner(learner, dataset)
    for doubt in doubts:
        warn(doubt)
    return replace(dataset, doubts=(*dataset.doubts, *doubts))


def _parse(
    formula: str,
    table: Table,
    namespace: Mapping[str, Any],
    design: StudyDesign,
    family: str | None,
) -> tuple[Formula, StudyDesign, str]:
    """The formula, and the design and family once it has had its say."""
    for name in design.columns:
        table.require(name)
    sweepable = [name for name in table if name not in design.columns]
    parsed = parse_study(formula, table.names, sweepable, namespace)
    return parsed, design.joined(parsed), _family_of(parsed, family)


def _family_of(formula: Formula, asked: str | None) -> str:
    if formula.survival:
        if asked not in (None, "cox"):
            raise OptionError(
                f'A Surv() response is tested on the log hazard, not by family="{asked}". '
                "Leave family out."
            )
        return "cox"
    if asked == "cox":
        raise OptionError('family="cox" needs a response such as Surv(time, event). Write one.')
    if formula.counts and asked not in (None, "gaussian", "binomial"):
        raise OptionError(
            f'A cbind() response is binomial, not family="{asked}". Leave family out, or model '
            'the successes with family="poisson" and offset(log(trials)).'
        )
    return "binomial" if formula.counts else asked or "gaussian"
