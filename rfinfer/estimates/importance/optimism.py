"""Each row's part of the optimism of scoring a fit on its own rows."""

import numpy as np

from ...adjustment import Fit
from ...families import Working
from ...sampling import Sampling, hat_root, tally_of_scores

_POOLED = 0.02  # a row that fits itself shows no noise, so it borrows the others'
_FITS_ITSELF = 0.9  # the leverage of a cluster's mean
_RIDGE = 1e-9


def row_optimism(fit: Fit) -> np.ndarray:
    """How far each row's deviance falls short of what the best coefficients would leave.

    That is half way to its deviance when it, or its cluster, is left out of the fit.
    """
    sampling, residuals, basis = fit.sample.sampling, fit.working.residuals, _absorbing(fit)
    leverages = np.minimum(np.einsum("ij,ij->j", basis, basis), 1)
    if sampling.dispersion is not None:
        return leverages * sampling.dispersion * len(residuals)
    squares = np.sum(residuals**2, axis=0)
    pooled = leverages @ squares / (leverages @ (1 - leverages) + _RIDGE)
    as_rows = leverages * (squares + _POOLED * pooled) / (1 - leverages + _POOLED)
    if not sampling.clusterings:
        return as_rows

    def by_row(clusters: np.ndarray) -> np.ndarray:
        one_way, root = Sampling.of_codes(sampling.counts, clusters), fit.working.root
        totals = np.zeros(one_way.n_units)
        for own in residuals:
            working = Working(0, root, own[None])
            scores = tally_of_scores(one_way, working, basis[None], basis)[1]
            totals = totals + np.einsum("ij,ij->j", scores, scores)
        # A cluster with a level of its own shows no noise there, but has at least its rows'.
        masses, along = one_way.totals(root**2), one_way.totals(basis * root)
        fits_itself = np.sum(along**2, axis=0) > _FITS_ITSELF * masses
        totals = np.maximum(totals, one_way.totals(as_rows) * fits_itself)
        return leverages * (totals / (one_way.totals(leverages) + 1e-300))[one_way.units]

    first, *crossed = sampling.clusterings
    optimism = by_row(first)
    for second in crossed:
        optimism += by_row(second) - by_row(first * sampling.n_crossed + second)
    return optimism


def _absorbing(fit: Fit) -> np.ndarray:
    """B (function, row) with B'B = 2H - HH: the share of noise that the hat matrix H absorbs."""
    from scipy.linalg import cho_solve, cholesky, qr

    ridge = np.diag(_RIDGE * np.diag(fit.gram + fit.penalty))
    whole, doubled = (cholesky(fit.gram + k * fit.penalty + k * ridge) for k in (1, 2))
    # Any rotation of B serves, and a triangular one halves the work.
    upper = qr(cho_solve((whole, False), doubled.T).T[:, ::-1], mode="r")[0]
    return hat_root(upper[::-1, ::-1], fit.functions, by_row=False)
