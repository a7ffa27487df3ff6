"""The "wald" and "projection" methods, on the paper's ensemble."""

from functools import partial

import numpy as np

from .. import limits
from ..errors import OptionError
from ..formula import Hypothesis
from ..grid import Design, Grid, Ranks
from ..grid.weights import weighted_design
from ..options import TestOptions
from ..parallel import Runner
from ..results.outcome import Outcome
from .ensemble import Batch, Ensemble, Plan
from .moments import Sums, mean_and_covariance
from .statistics import projection_test, wald_test

_PROJECTIONS = 1_000
_PROJECTION_DIM = 5
_MOST_DF_PER_ANCHOR = 0.75
CAUTION = (
    "Caution: as published, this test can reject far too often when features are correlated "
    'or effects are sharp. Prefer method="calibrated".'
)


def run_published(
    hypothesis: Hypothesis,
    grid: Grid,
    options: TestOptions,
    runner: Runner,
    ensemble: Ensemble,
    ranks: Ranks,
    seed: int,
) -> tuple[Outcome, Design, dict[str, str]]:
    """The test, its design, and the settings to show in its summary."""
    plan, data, points = ensemble.plan, ensemble.data, grid.points
    design, weighting = weighted_design(hypothesis, grid, ranks, options.grid_weights, "uniform")
    settings = {"Grid weights": weighting, **describe_forest(plan)}
    remedy = "Lower n_anchors, or use fewer levels."
    limits.check(plan.n_anchors * len(points), limits.ANCHOR_VALUES, "anchors x points", remedy)
    n_projections, cutoff = options.n_projections or _PROJECTIONS, options.cutoff or "bates"
    dimension = options.projection_dim or _PROJECTION_DIM
    if options.method == "wald":
        _check_wald(design.df, plan)
    else:
        _check_projections(n_projections, dimension, design, plan)
        settings["Projections"] = f"{n_projections:,} of dimension {dimension}, {cutoff} cut-off"

    centre, scale = data.y_mean_and_sd
    sums = ensemble.map(partial(batch_sums, plan, points, centre, scale, False), runner)
    mean, covariance = mean_and_covariance(sums, data.n_rows, plan.subsample)
    departure = design.departure(mean[:, None])[:, 0]
    if options.method == "wald":
        test = wald_test(mean, covariance, design.contrasts())
    design.transform_covariance(covariance)
    variances = np.maximum(np.diag(covariance), 0)
    if options.method == "projection":
        # Ordering by value makes the answer independent of how the formula was written.
        order = np.lexsort(points.T)
        covariance = covariance[np.ix_(order, order)]
        test = projection_test(
            departure[order],
            covariance,
            n_projections,
            dimension,
            cutoff,
            np.random.default_rng([seed, 2]),
        )

    mean_square = np.average(departure**2 - variances, weights=design.weights)
    outcome = Outcome(
        statistic=test.statistic,
        pvalue=test.law.pvalue(test.statistic),
        df=test.df,
        law=test.law,
        effect_size=float(scale * np.sqrt(max(mean_square, 0))),
        null_fit=centre + scale * (mean - departure),
        departure=scale * departure,
        standard_error=scale * np.sqrt(variances),
        notes=(CAUTION,),
    )
    return outcome, design, settings


def batch_sums(
    plan: Plan, points: np.ndarray, centre: float, scale: float, diagonal: bool, batch: Batch
) -> Sums:
    """Sums of standardised predictions, which lose no precision to a large mean."""
    predictions = batch.models.predict(points)
    predictions -= centre
    predictions /= scale
    return Sums.of(predictions, plan.anchor_of(batch.trees), plan.n_anchors, diagonal)


def describe_forest(plan: Plan) -> dict[str, str]:
    settings, n_features = plan.settings, plan.n_features
    trees = (
        f"{settings.max_features or n_features} of {n_features} features per split, "
        f"{settings.describe_stopping()}"
    )
    return {
        "Forest": f"{plan.n_trees:,} trees ({plan.n_anchors} anchors x "
        f"{plan.n_trees / plan.n_anchors:g}), subsample {plan.subsample}",
        "Trees": trees if plan.learner is None else type(plan.learner).__name__,
    }


def _check_wald(df: int, plan: Plan) -> None:
    if df > _MOST_DF_PER_ANCHOR * plan.n_anchors:
        raise OptionError(
            f"This Wald test has {df} degrees of freedom, too many for a covariance estimated "
            f'from n_anchors={plan.n_anchors}. Use method="calibrated" or method="projection", '
            f"a smaller grid, or n_anchors={2 * df}."
        )


def _check_projections(n_projections: int, dimension: int, design: Design, plan: Plan) -> None:
    size = n_projections * dimension * len(design.weights)
    what = "projections x dimension x grid points"
    limits.check(size, limits.PROJECTED_VALUES, what, "Lower n_projections or the grid.")
    if dimension >= min(design.df, plan.n_anchors):
        raise OptionError(
            f"projection_dim={dimension} must be below both the grid's {design.df} degrees of "
            f"freedom and n_anchors={plan.n_anchors}. Lower it, use a finer grid, or use "
            'method="wald", which suits small grids.'
        )
