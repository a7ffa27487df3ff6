"""Weights that make noisy rows count for less."""

from dataclasses import replace

import numpy as np

from ..families import Gaussian
from .fit import Adjustment, Fit
from .intercepts import Intercepts
from .samples import Samples
from .smooth import tuned
from .terms import Term, shapes

_DEGREE = 3
_FLOOR = 0.2  # of the mean variance: quiet rows must not rule, since misfit is all they hold
_POOLING = 0.3
_MOST_TIED = 0.25  # with more rows at one value, a small cell can be all there, and seem precise


def precisions(samples: Samples, residuals: np.ndarray) -> np.ndarray | None:
    """For all rows, from the learning sample's `residuals`. None if the noise looks even.

    Their sizes get a penalised additive fit. Each row's weight leaves its own residual out.
    """
    learning, sizes = samples.learning, np.abs(residuals)
    sizes = np.minimum(sizes, np.quantile(sizes, 0.99))
    commonest = np.unique(learning.response.y, return_counts=True)[1].max() / len(sizes)
    if commonest > _MOST_TIED or sizes.mean() < 1e-6:
        return None
    sizes, ones = sizes / sizes.mean(), np.ones(len(sizes))
    none = Intercepts(np.empty((len(sizes), 0)))
    sample = replace(learning, response=Gaussian(sizes, ones, 0 * ones, ones), intercepts=none)
    curves: dict[Term, float] = {
        (atom,): 100.0 * (atom.value**3 if atom.kind == "curve" else 1)
        for column, axis in enumerate(samples.axes)
        for atom in shapes(column, axis, 10 if axis.levels else _DEGREE)
    }
    constant = Fit(sample, Adjustment({(): 0.0}))
    fit = Fit(sample, tuned(constant.adjustment.joined(curves), constant, _POOLING))
    leverages = np.sum((fit.whitener @ fit.functions) ** 2, axis=0)
    left_out = sizes - fit.working.residuals[0] / (1 - leverages)
    if np.sum((sizes - left_out) ** 2) >= len(sizes) * sizes.var():
        return None
    spreads = fit.links(samples.all.points)[0]
    spreads[learning.rows] = left_out
    variances = np.clip(spreads, 0, left_out.max()) ** 2
    precision = 1 / (variances + _FLOOR * np.mean(variances[learning.rows]))
    return precision / precision[learning.rows].mean()
