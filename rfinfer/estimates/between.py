"""Whether a feature's effect between clusters is that within them (Mundlak's test)."""

import numpy as np

from ..adjustment import Adjuster, Fit
from ..errors import Doubt
from ..sampling import Sampling
from .variance import Errors
from .working_model import plain_terms

_CLEAR = 0.05  # a p-value
_MATERIAL = 2.0  # standard errors, by which an estimate would move
_ABSORBED = 1e-4  # of the squares of the clusters' means
_CLUSTERS_PER_SCORE = 5


def doubts_about_clusters(adjuster: Adjuster, fit: Fit, errors: Errors, column: int) -> list[Doubt]:
    """Not for spells, in which a person's mean would tell of their future."""
    data = adjuster.data
    if data.clusters is None or not data.groups or data.family_type.reads == "spells":
        return []
    clusters = Sampling.of_codes(fit.sample.sampling.counts, data.clusters[fit.sample.rows])
    values = fit.points.evaluate(plain_terms(adjuster, column))
    means = clusters.totals(values) / np.bincount(clusters.units)
    means -= means.mean(axis=1, keepdims=True)
    pvalue, added = _beside(fit, means[:, clusters.units] * fit.working.root)
    # The loadings are for the scores of all rows, of which the fit may hold a sample.
    scores = (added @ fit.functions.T).ravel() * data.n_rows / fit.points.n_rows
    if pvalue > _CLEAR or (np.abs(errors.loadings @ scores) < _MATERIAL * errors.errors).all():
        return []
    name, groups = data.features[column].name, data.groups
    remedy = f"add its mean in each {groups} as a feature"
    if data.family_type.takes_fixed:
        remedy = f"add fixed({groups}) to the formula"
    text = (
        f"The effect of {name} within each {groups} clearly differs from that between them, and "
        f"this estimate mixes the two. For the effect within, which no lasting difference between "
        f"clusters can confound, {remedy}."
    )
    return [Doubt("within and between", None, text)]


def _beside(fit: Fit, shapes: np.ndarray) -> tuple[float, np.ndarray]:
    """The p-value for adding weighted `shapes` to the fit, and what they would add, (link, row)."""
    from scipy.special import fdtrc

    shapes = fit.within(shapes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-150))
    left = fit.off(shapes)
    squares, axes = np.linalg.eigh(left @ left.T)
    whitener = (axes[:, squares > _ABSORBED] / np.sqrt(squares[squares > _ABSORBED])).T
    units = whitener @ left
    sums, sampling = fit.working.residuals @ units.T, fit.sample.sampling
    if not 0 < sums.size <= sampling.n_units / _CLUSTERS_PER_SCORE:
        return 1.0, 0 * fit.working.residuals
    scores = (units * (fit.working.residuals - sums @ units)[:, None]).reshape(sums.size, -1)
    covariance, df, _ = sampling.variance(scores)
    # Few clusters may carry the means, and the rest then say little of the variance.
    masses = sampling.totals(np.sum(units**2, axis=0))
    whole_df = max(min(df.min(), masses.sum() ** 2 / (masses @ masses) - 1), sums.size)
    hotelling = sums.ravel() @ np.linalg.lstsq(covariance, sums.ravel(), rcond=1e-8)[0]
    spare_df = whole_df - sums.size + 1
    pvalue = fdtrc(sums.size, spare_df, hotelling * spare_df / (sums.size * whole_df))
    return float(pvalue), sums @ whitener @ shapes
