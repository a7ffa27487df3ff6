"""Lay out what a forest says of new rows, and of its own rows out of bag."""

import numpy as np
import pandas as pd

from ..data import Dataset
from ..data.dataset import FEWEST_ROWS
from ..errors import warn
from ..parallel import Runner
from .fixed_effects import offset_of
from .predictors import Predictor
from .request import NewRows, Request
from .scores import Accuracy
from .trials import by_row


def prediction_table(
    predictor: Predictor, new: NewRows, request: Request, runner: Runner
) -> pd.Series | pd.DataFrame:
    if (n_rows := predictor.data.n_observations) < FEWEST_ROWS:
        warn(
            f"Trees can hardly split {n_rows} rows, so these predictions stay near the overall "
            "mean. Ask for a feature's effect instead."
        )
    offset = new.offset + offset_of(predictor.intercepts, new.levels)
    mean, error = predictor.predict(new.points, offset, request.variance, runner)
    response = predictor.reading(runner)
    if request.interval is None:
        table = response.predictions(mean, new, request)
    else:
        df = predictor.degrees_of_freedom(runner)
        table = _with_intervals(predictor.data, mean, error, request.interval, df)
    table = table.set_axis(np.flatnonzero(new.complete)).reindex(range(len(new.complete)))
    return table if new.index is None else table.set_axis(new.index)


def _with_intervals(
    data: Dataset, mean: np.ndarray, error: np.ndarray, level: float, df: float
) -> pd.DataFrame:
    from scipy.special import ndtri, stdtrit

    tail = (1 + level) / 2
    margins = np.outer([-1, 1], error * (ndtri(tail) if df == np.inf else stdtrit(df, tail)))
    lower, upper = data.family_type.limits(mean, margins)
    return pd.DataFrame({"prediction": mean, "se": error, "lower": lower, "upper": upper})


def out_of_bag_scores(predictor: Predictor, runner: Runner) -> Accuracy:
    data = predictor.data
    n_scored = min(data.n_rows, predictor.most_scored_rows)
    rows = np.sort(np.random.default_rng(0).choice(data.n_rows, n_scored, replace=False))
    return predictor.reading(runner).scores(data, rows, predictor.out_of_bag(rows, runner))


def out_of_bag_table(predictor: Predictor, data: Dataset, runner: Runner) -> pd.DataFrame:
    """`observed`, `fitted` and what else the response has, for the rows used in their order."""
    mean = predictor.out_of_bag(np.arange(predictor.data.n_rows), runner)
    table = predictor.reading(runner).beside_observed(data, by_row(mean, predictor.data, data))
    return table.iloc[data.source_rows.argsort()].reset_index(drop=True)
