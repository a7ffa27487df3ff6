"""Choose the forest that predicts, and lay out what it says."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..data import Dataset
from ..errors import OptionError, listed, warn
from ..options import ForestOptions
from ..paper import predictions
from ..paper.ensemble import Ensemble
from ..paper.method import describe_forest
from ..parallel import Runner
from .paired import PairedForest
from .recipe import Recipe

_MEAN_BOUNDS = {"binomial": (0, 1), "poisson": (0, np.inf)}


class NewRows(NamedTuple):
    points: np.ndarray  # the coded features of the complete rows
    complete: np.ndarray  # this and the rest have an entry for every row
    offset: np.ndarray | None
    labels: Any = None


@dataclass(frozen=True)
class PaperPredictor:
    """The paper's ensemble, behind the same calls as the default forest."""

    ensemble: Ensemble

    most_scored_rows = 1_000

    def predict(
        self, points: np.ndarray, offset: np.ndarray | None, variance: str | None, runner: Runner
    ) -> tuple[np.ndarray, np.ndarray]:
        return predictions.predict(self.ensemble.keep(runner), points, variance, runner)

    def out_of_bag(self, rows: np.ndarray, runner: Runner) -> np.ndarray:
        return predictions.out_of_bag(self.ensemble.keep(runner), rows, runner)

    def degrees_of_freedom(self, runner: Runner) -> float:
        return np.inf

    def describe(self, runner: Runner) -> dict[str, str]:
        return describe_forest(self.ensemble.plan)


Predictor = PairedForest | PaperPredictor


def choose_paired_forest(data: Dataset, options: ForestOptions, seed: int) -> PairedForest | None:
    """The default forest, unless the options ask for the paper's ensemble.

    Where that could not honour the design, the default forest takes `n_trees` and `subsample`.
    """
    given = {name for name, value in vars(options).items() if value is not None}
    if _beyond_the_paper(data) and 2 * (options.subsample or 0) <= data.n_rows:
        given -= {"n_trees", "subsample"}
    return None if given else PairedForest(data, Recipe.make(data, options, seed))


def can_predict(paired: PairedForest | None, data: Dataset) -> bool:
    return paired is not None or not _beyond_the_paper(data)


def predictor_for(
    paired: PairedForest | None, ensemble: Ensemble, variance: str | None = None
) -> Predictor:
    if paired is not None and variance != "internal":
        return paired
    if design := _beyond_the_paper(ensemble.data):
        cause, remedy = 'variance="internal"', "Leave variance out."
        if paired is None:
            cause = "A learner, a tree or anchor option, or a subsample above half the rows"
            remedy = "To predict, fit the model without those options."
        raise OptionError(
            f"{cause} asks for the paper's ensemble, which cannot honour {listed(design)}. {remedy}"
        )
    return PaperPredictor(ensemble)


def prediction_table(
    predictor: Predictor,
    family: str,
    new: NewRows,
    interval: float | None,
    variance: str | None,
    runner: Runner,
) -> pd.Series | pd.DataFrame:
    from scipy.special import ndtri, stdtrit

    points, complete, offset, index = new
    if offset is not None:
        known = ~np.isnan(offset)
        points, complete = points[known[complete]], complete & known
        offset = offset[complete]
    if gaps := np.count_nonzero(~complete):
        what = "features" if offset is None else "features or offsets"
        warn(f"{gaps} of {len(complete)} rows have missing {what}, and get no prediction.")

    mean, error = np.full((2, len(complete)), np.nan)
    mean[complete], error[complete] = predictor.predict(points, offset, variance, runner)
    if interval is None:
        return pd.Series(mean, index=index, name="prediction")
    df, tail = predictor.degrees_of_freedom(runner), (1 + interval) / 2
    margin = error * (ndtri(tail) if df == np.inf else stdtrit(df, tail))
    bounds = _MEAN_BOUNDS.get(family, (-np.inf, np.inf))
    lower, upper = np.clip([mean - margin, mean + margin], *bounds)
    return pd.DataFrame({"prediction": mean, "se": error, "lower": lower, "upper": upper}, index)


def _beyond_the_paper(data: Dataset) -> list[str]:
    """The parts of the design that the paper's ensemble would ignore."""
    parts = data.design_options() | {"cbind": data.trials}
    return [
        name for name in ("weights", "offset", "cbind", "time", "space") if parts[name] is not None
    ]
