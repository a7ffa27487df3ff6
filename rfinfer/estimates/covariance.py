"""How estimates that come from different working models vary together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..adjustment import Fit, Sample
from ..sampling import Sampling

MOST_INFLUENCES = 25_000_000  # estimates x rows


class RowInfluence(NamedTuple):
    """On some estimates, of the table's `rows`.

    `observed` (estimate, row) is what each row did. The products of `expected` (link, estimate,
    row) are those that the family's own variance gives.
    """

    rows: np.ndarray
    observed: np.ndarray
    expected: np.ndarray


def row_influence(fit: Fit, loadings: np.ndarray, sample: Sample) -> RowInfluence:
    """Through the fit, for estimates with these `loadings` (estimate, parameter)."""
    n_links, n_terms = fit.coefficients.shape
    mixing = np.vstack([fit.coefficients, loadings.reshape(-1, n_terms)])
    values = np.hstack([mixing @ part.evaluate(fit.terms) for part in sample.points.parts()])
    working = sample.at(values[:n_links])
    moves = values[n_links:].reshape(len(loadings), n_links, -1).swapaxes(0, 1) * working.root
    moves, rest = working.centred(sample.intercepts.absorber(working.root)(moves))
    return RowInfluence(
        sample.rows, np.einsum("lki,li->ki", moves, working.residuals) + rest, moves
    )


def joined_correlation(
    within: Sequence[np.ndarray], influences: Sequence[RowInfluence], sampling: Sampling
) -> np.ndarray:
    """Each model's estimates keep their correlation `within`, and the rows give that between."""
    from scipy.linalg import block_diag

    def at_every_row(own: RowInfluence, values: np.ndarray) -> np.ndarray:
        whole = np.zeros((*values.shape[:-1], len(sampling.counts)))
        whole[..., own.rows] = values
        return whole

    if sampling.dispersion is None:
        observed = np.vstack([at_every_row(own, own.observed) for own in influences])
        seen = sampling.variance(observed).covariance
    else:
        expected = np.hstack([at_every_row(own, own.expected) for own in influences])
        seen = np.sum(expected @ expected.swapaxes(1, 2), axis=0)
    spreads = np.sqrt(np.diag(seen)) + 1e-150
    seen, ends = seen / np.outer(spreads, spreads), np.cumsum([len(own) for own in within])
    blocks = [slice(end - len(own), end) for end, own in zip(ends, within, strict=True)]
    # Recolouring each block keeps the whole matrix positive semi-definite.
    turns = (
        _power(own, 0.5) @ _power(seen[b, b], -0.5) for own, b in zip(within, blocks, strict=True)
    )
    recolouring = block_diag(*turns)
    correlation = recolouring @ seen @ recolouring.T
    for own, block in zip(within, blocks, strict=True):
        correlation[block, block] = own
    return correlation


def _power(correlation: np.ndarray, power: float) -> np.ndarray:
    variances, axes = np.linalg.eigh(correlation)
    kept = variances > 1e-10
    return (axes[:, kept] * variances[kept] ** power) @ axes[:, kept].T
