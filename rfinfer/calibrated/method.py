"""The "calibrated" method: its five steps in order. docs/method.md explains each."""

import numpy as np

from ..data import Dataset
from ..errors import DataError
from ..formula import Hypothesis
from ..grid import Design, Grid, Ranks
from ..grid.weights import weighted_design
from ..options import ForestOptions, TestOptions
from ..parallel import Runner
from ..results.laws import ChiSquare
from ..results.outcome import Outcome, ScaleTest
from .blind_forest import SCALES, BlindForest
from .families import working
from .null_model import NullModel
from .reference import combine, departure_coefficients, refer
from .rows import Problem
from .scores import orthogonal_scores
from .smoothing import build_smoother

_NOTHING_SURVIVES = 1e-7
_ROUNDING_ERROR = 1e-7  # of the response's standard deviation
_EXACT_FIT_NOTE = "The null model fits the response exactly, so there is nothing to reject."


class CalibratedMethod:
    """Holds the forest and the null-model search that tests of one data set share."""

    def __init__(self, data: Dataset, ranks: Ranks, options: ForestOptions, seed: int):
        self.data, self.ranks = data, ranks
        self.forest = BlindForest(ranks, options, seed)
        self.null = NullModel(data, ranks)

    def run(
        self, hypothesis: Hypothesis, grid: Grid, options: TestOptions, runner: Runner
    ) -> tuple[Outcome, Design, dict[str, str]]:
        """The test, its design, and the settings to show in its summary."""
        data, null = self.data, self.null
        fit = null.centring(hypothesis, grid)

        information = np.ones(null.sample.n_rows)
        if data.family != "gaussian":
            information = working(data.family, null.sample_y, fit.link(null.sample))[0] ** 2
        design, weighting = weighted_design(
            hypothesis, grid, self.ranks, options.grid_weights, "density", information
        )
        smoothers = [
            build_smoother(
                self.forest.kernels(hypothesis, grid, scale),
                hypothesis.components,
                grid.index,
                design,
                null.sample.positions,
                information,
            )
            for scale in SCALES
        ]

        indices, pool = null.pool(hypothesis, grid, fit)
        problem = Problem(
            null.points, null.y, data.family, data.clusters, fit, indices, pool, smoothers
        )
        evened = [scale.evened for scale in SCALES]
        scores, correlation, variance = orthogonal_scores(problem, evened, runner)
        usable = [k for k, score in enumerate(scores) if score.surviving > _NOTHING_SURVIVES]
        if not usable:
            raise DataError(
                "The data cannot answer this: in these rows, the null model can imitate every "
                "departure that the forest sees. The tested features must vary separately, and "
                "the trees must be able to split them. Check the features, grid and tree options."
            )

        rounding = _ROUNDING_ERROR + 10 * np.finfo(float).eps * abs(null.centre) / null.scale
        is_exact = np.sqrt(variance) < rounding
        tests = []
        for k in usable:
            pvalue, df = refer(scores[k].statistic)
            tests.append(ScaleTest(SCALES[k].name, SCALES[k].weight, df, 1 if is_exact else pvalue))
        pvalue = combine(
            np.array([t.pvalue for t in tests]),
            np.array([t.weight for t in tests]),
            correlation[np.ix_(usable, usable)],
        )
        law = ChiSquare(tests[-1].df)

        shown, at_grid = usable[len(usable) // 2], null.locate(grid.points)
        coefficients, covariance = departure_coefficients(scores[shown])
        shapes = design.departure(smoothers[shown].evaluate(at_grid.positions).T)
        variances = np.einsum("ij,ij->i", shapes @ covariance, shapes)
        squares = np.vdot(scores[shown].gram, np.outer(coefficients, coefficients) - covariance)
        mean_square = max(squares, 0) / (data.n_rows * information.mean())
        outcome = Outcome(
            statistic=law.critical_value(pvalue),
            pvalue=pvalue,
            df=law.df,
            law=law,
            effect_size=float(null.scale * np.sqrt(mean_square)),
            null_fit=null.centre + null.scale * fit.link(at_grid),
            departure=null.scale * shapes @ coefficients,
            standard_error=null.scale * np.sqrt(np.maximum(variances, 0)),
            scales=tuple(tests),
            notes=(_EXACT_FIT_NOTE,) if is_exact else (),
        )
        return outcome, design, {"Grid weights": weighting, **self.forest.describe()}
