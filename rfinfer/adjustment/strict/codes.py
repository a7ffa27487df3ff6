"""Indicators of a number's values, as random effects."""

from collections import defaultdict

import numpy as np

from ..evidence import GroupSpending, tuned_scales
from ..fit import Fit
from ..terms import Axis, Term

_STEPS, _TOLERANCE = 20, 0.02
_FAINT = 100.0  # times a value's rows: a prior that is worth more leaves nothing of its effect


def with_codes_shrunk(
    learned: dict[Term, float], axes: list[Axis], fit: Fit, residuals: np.ndarray
) -> dict[Term, float]:
    """Each block of indicators among the `learned` terms is shrunk as the `residuals` allow.

    Free, a few hundred of them would imitate almost anything that is tested, and whether they
    entered would decide the verdict.
    """
    blocks: dict[object, list[Term]] = defaultdict(list)
    for term in learned:
        if len(term) == 1 and term[0].kind == "level" and axes[term[0].axis].codes:
            blocks[term[0].axis].append(term)
    if not (terms := [term for block in blocks.values() for term in block]):
        return learned
    groups = np.repeat(range(len(blocks)), [*map(len, blocks.values())])
    indicators = fit.weighted(terms)
    left, masses = fit.off(indicators), np.sum(indicators**2, axis=1) + 1e-300
    squares, spare_rows = np.sum(residuals**2, axis=1), max(fit.points.n_rows - fit.df, 1)

    def noise_of(explained: np.ndarray) -> np.ndarray:
        return np.maximum(squares - explained, 1e-12 * squares + 1e-300) / spare_rows

    def likeliest(found: GroupSpending) -> np.ndarray:
        return np.clip(found.df / (found.sizes + 1e-300), 1 / _FAINT**2, _FAINT)

    first = np.full(len(terms), masses.mean())
    moments = left @ indicators.T, residuals @ indicators.T
    scales = tuned_scales(*moments, first, groups, noise_of, likeliest, _STEPS, _TOLERANCE)[groups]
    shrinkage = dict(zip(terms, scales * first / masses * fit.points.n_rows, strict=True))
    faint = {term for term, scale in zip(terms, scales, strict=True) if scale >= _FAINT}
    return {
        term: float(shrinkage.get(term, own)) for term, own in learned.items() if term not in faint
    }
