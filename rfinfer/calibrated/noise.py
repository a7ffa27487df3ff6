"""Weights that make noisy rows count for less."""

import numpy as np

from .centring import Searcher
from .families import Response
from .samples import Samples

_MOST_TERMS = 8
_FEWEST_ROWS = 300  # with fewer, a row has too much say in its own weight
_FLOOR = 0.2  # of the mean variance: quiet rows must not rule, since misfit is all they hold


def precisions(samples: Samples, searcher: Searcher, residuals: np.ndarray) -> np.ndarray | None:
    """For all rows, from the centring sample's `residuals`. None if the noise looks even."""
    response, sizes = samples.centring.response, np.abs(residuals)
    sizes = np.minimum(sizes, np.quantile(sizes, 0.99))
    if len(sizes) < _FEWEST_ROWS or len(np.unique(response.y)) < 3 or sizes.mean() < 1e-6:
        return None
    spread = Response.plain(sizes / sizes.mean(), "poisson", response.clusters)
    fit = searcher.fit(spread, degree=0, most_added=_MOST_TERMS)
    if len(fit.terms) == 1:
        return None
    links = np.clip(
        fit.link(samples.all.points), *np.quantile(fit.link(searcher.points), [0.01, 0.99])
    )
    variances = np.exp(2 * links)
    precision = 1 / (variances + _FLOOR * variances.mean())
    return precision / precision.mean()
