"""Predictions, their variances and the out-of-bag error of a kept ensemble."""

from functools import partial

import numpy as np

from ..parallel import Runner
from ..sampling import Sampling
from .ensemble import Batch, Ensemble
from .jackknife import UnitSums, mean_and_corrected_variance
from .method import batch_sums
from .moments import mean_and_covariance

_VALUES_PER_BLOCK = 10_000_000
_POINTS_PER_BLOCK = 2_000


def predict(
    ensemble: Ensemble, points: np.ndarray, variance: str | None, runner: Runner
) -> tuple[np.ndarray, np.ndarray]:
    """Predictions and their standard errors, by the "corrected" or the paper's estimate."""
    plan = ensemble.plan
    centre, scale = ensemble.data.y_mean_and_sd
    held_per_point = plan.n_units if variance == "corrected" else plan.n_anchors
    step = max(1, min(_POINTS_PER_BLOCK, _VALUES_PER_BLOCK // held_per_point))
    mean, spread = np.empty((2, len(points)))
    for first in range(0, len(points), step):
        block = slice(first, first + step)
        if variance == "corrected":
            parts = ensemble.map(partial(_unit_sums, points[block], centre, scale), runner)
            mean[block], spread[block] = mean_and_corrected_variance(
                parts, plan.n_units, plan.units_per_tree, len(points[block])
            )
        else:
            task = partial(batch_sums, plan, points[block], centre, scale, True)
            mean[block], spread[block] = mean_and_covariance(
                ensemble.map(task, runner), plan.n_units, plan.units_per_tree
            )
    return centre + scale * mean, scale * np.sqrt(np.maximum(spread, 0))


def out_of_bag(ensemble: Ensemble, rows: np.ndarray, runner: Runner) -> np.ndarray:
    """Fitted values at `rows`, from the trees that saw neither row nor cluster. NaN if all did."""
    data, units, fitted = ensemble.data, Sampling.of(ensemble.data).units, []
    for block in np.array_split(rows, -(-len(rows) // _POINTS_PER_BLOCK)):
        task = partial(_out_of_bag_sums, data.values[block], units[block], ensemble.plan.n_units)
        total, count = np.sum(list(ensemble.map(task, runner)), axis=0)
        fitted.append(total / np.where(count > 0, count, np.nan))
    return np.concatenate(fitted)


def _unit_sums(points: np.ndarray, centre: float, scale: float, batch: Batch) -> UnitSums:
    return UnitSums.of((batch.models.predict(points) - centre) / scale, batch.units)


def _out_of_bag_sums(
    points: np.ndarray, units: np.ndarray, n_units: int, batch: Batch
) -> np.ndarray:
    wanted, place = np.unique(units, return_inverse=True)
    slot = np.full(n_units, len(wanted))
    slot[wanted] = np.arange(len(wanted))
    unseen = np.ones((len(batch.units), len(wanted) + 1), dtype=bool)
    np.put_along_axis(unseen, slot[batch.units], False, axis=1)
    unseen = unseen[:, place]
    return np.array([(batch.models.predict(points) * unseen).sum(axis=0), unseen.sum(axis=0)])
