"""Each row's part of a fit's deviance, and of the optimism of scoring a fit on its own rows."""

from dataclasses import replace

import numpy as np

from ..adjustment import Fit
from ..families import Cumulative, Hazards, Multinomial, Response, Working, inverse_link
from ..sampling import by_cluster, hat_root, tally_of_scores

_POOLED = 0.02  # a row that fits itself shows no noise, so it borrows the others'
_RIDGE = 1e-9


def row_deviances(family: str, response: Response, links: np.ndarray) -> np.ndarray:
    """Weighted. Binomial ones are those of single trials, so grouping trials changes nothing.

    Cox's are right but for a part that no fit changes.
    """
    from scipy.special import kl_div, log_expit

    y, link = response.y, links[0] + response.offset
    if family == "gaussian":
        halves = (y - link) ** 2 / 2
    elif family == "binomial":
        halves = np.logaddexp(0, link) - y * link
    elif family == "poisson":
        halves = kl_div(y, inverse_link(family, link)[0])
    elif family == "gamma":
        halves = np.expm1(np.log(y) - link) - (np.log(y) - link)
    elif isinstance(response, Multinomial):
        halves = -np.log(response.chances(links)[y.astype(np.intp), np.arange(len(y))])
    elif isinstance(fit := response.at(links), Cumulative):
        edges, codes = np.array([-np.inf, *fit.thresholds, np.inf]), fit.classes.searchsorted(y)
        halves = -log_expit(edges[codes + 1] - link) - log_expit(link - edges[codes])
        halves -= np.log(-np.expm1(-np.diff(edges)))[codes]
    else:
        assert isinstance(fit, Hazards)
        hazards = np.append(1, fit.hazards[0])[fit.sets.exit] * fit.risks / response.weights
        halves = fit.root**2 / response.weights - y * (1 + np.log(hazards))
    return 2 * response.weights * halves


def row_optimism(fit: Fit) -> np.ndarray:
    """How far each row's deviance falls short of what the best coefficients would leave.

    That is half way to its deviance when it, or its cluster, is left out of the fit.
    """
    units, residuals, basis = fit.sample.units, fit.working.residuals, _absorbing(fit)
    leverages = np.minimum(np.einsum("ij,ij->j", basis, basis), 1)
    if units.dispersion is not None:
        return leverages * units.dispersion * len(residuals)
    if units.clusters is None:
        squares = np.sum(residuals**2, axis=0)
        pooled = leverages @ squares / (leverages @ (1 - leverages) + _RIDGE)
        return leverages * (squares + _POOLED * pooled) / (1 - leverages + _POOLED)

    def by_row(clusters: np.ndarray) -> np.ndarray:
        plain = replace(units, clusters=clusters, crossed=None, strata=None, leverage_power=0.5)
        totals = 0.0
        for own in residuals:
            working = Working(0, fit.working.root, own[None])
            scores = tally_of_scores(plain, working, basis[None], basis)[1]
            totals = totals + np.einsum("ij,ij->j", scores, scores)
        labels = np.unique(clusters, return_inverse=True)[1]
        return leverages * (totals / (by_cluster(leverages, clusters) + 1e-300))[labels]

    if units.crossed is None:
        return by_row(units.clusters)
    cells = units.clusters * units.n_crossed + units.crossed
    return by_row(units.clusters) + by_row(units.crossed) - by_row(cells)


def _absorbing(fit: Fit) -> np.ndarray:
    """B (function, row) with B'B = 2H - HH: the share of noise that the hat matrix H absorbs."""
    from scipy.linalg import cho_solve, cholesky, qr

    ridge = np.diag(_RIDGE * np.diag(fit.gram + fit.penalty))
    whole, doubled = (cholesky(fit.gram + k * fit.penalty + k * ridge) for k in (1, 2))
    # Any rotation of B serves, and a triangular one halves the work.
    upper = qr(cho_solve((whole, False), doubled.T).T[:, ::-1], mode="r")[0]
    return hat_root(upper[::-1, ::-1], fit.functions, by_row=False)
