"""Settle which rows are independent, and whose variance to trust, from a first fit."""

from itertools import combinations

import numpy as np

from ..data import Dataset
from ..errors import listed
from ..families import Cumulative
from ..grid.levels import row_labels
from ..sampling import neighbourhoods, whitener
from .fit import Adjustment, Fit
from .samples import Samples
from .terms import columns_of

_DF_TO_SHOW_DISPERSION = 10
_CLEARLY_UNEQUAL = 0.001
_CLEAR = 2.0  # standard deviations


def in_blocks(data: Dataset, samples: Samples, start: Fit, whiten: bool) -> tuple[Samples, float]:
    """The samples with blocks of neighbours in time or space as clusters, and the reach."""
    assert data.coordinates is not None
    # Curves in the coordinates themselves would hide the dependence that a test of them suffers.
    places = {
        c for c, f in enumerate(data.features) if _follows(data.values[:, c], data.coordinates)
    }
    plain = {t: 0.0 for t in start.terms if not (columns_of(t) & places and t[0].kind == "curve")}
    fit = Fit(samples.learning, Adjustment(plain), start)
    blocks, reach = neighbourhoods(data, samples.learning.rows, fit.working.residuals[0])
    sampling, matrix = samples.all.sampling.in_blocks(blocks, reach > 0), None
    if whiten and reach and len(sampling.clusterings) == 1 and fit.working.is_plain:
        residuals = samples.all.at(fit.links(samples.all.points)).residuals[0]
        matrix = whitener(data.coordinates, reach, residuals)
    return samples.revised(matrix, sampling=sampling), reach


def _follows(values: np.ndarray, coordinates: np.ndarray) -> bool:
    """Whether a feature rises or falls with a coordinate."""
    steps = (np.diff(values[np.lexsort((values, along))]) for along in coordinates.T)
    return any((own >= 0).all() or (own <= 0).all() for own in steps)


def dispersion(data: Dataset, fit: Fit) -> tuple[float | None, str]:
    """The multiple of the family's own variance to use, if any, and that choice in words.

    `fit` is unrestricted. None leaves the variance to the residuals.
    """
    response = fit.sample.response
    if not response.has_own_variance or not fit.sample.sampling.is_simple:
        return None, ""
    own = f"the {data.family} law's own"
    if not response.may_overdisperse:
        return 1.0, own
    if _is_tally(data):
        return 1.0, f"{own}, since so few cells cannot show overdispersion"
    df = max(fit.points.n_rows - fit.df, 1)
    pearson = float(np.sum(fit.working.residuals**2) / df)
    if abs(pearson - 1) > _CLEAR * np.sqrt(2 / df):
        return None, f"from the residuals, which vary {pearson:.2g} times as much as {own}"
    return max(pearson, 1.0), f"{own}, times {max(pearson, 1):.2f} for overdispersion"


def _is_tally(data: Dataset) -> bool:
    """Whether the rows are the cells of a table that is too small to show overdispersion.

    In a cross-classification, interactions of pairs are effects, and only the rest can be noise.
    """
    sizes = [len(np.unique(column)) for column in data.values.T]
    classify = all(f.labels or size <= 2 for f, size in zip(data.features, sizes, strict=True))
    spent = 2
    if classify and np.prod(sizes, dtype=float) <= 2 * (row_labels(data.values).max() + 1):
        df = [size - 1 for size in sizes]
        spent = 1 + sum(df) + sum(a * b for a, b in combinations(df, 2))
    return data.n_observations - spent < _DF_TO_SHOW_DISPERSION


def doubts_about_odds(data: Dataset, fit: Fit) -> list[str]:
    """A warning if some feature's slope rises or falls from one threshold to the next."""
    from scipy.special import chdtrc

    working, points = fit.working, fit.points
    if not isinstance(working, Cumulative) or len(working.thresholds) < 2:
        return []
    pvalues = {}
    for column, feature in enumerate(data.features):
        atoms = [
            t
            for t in fit.terms
            if len(t) == 1 and t[0][:2] in ((column, "power"), (column, "level"))
        ]
        scores = fit.sample.sampling.totals(
            working.spreading(points.evaluate(atoms), fit.functions, fit.penalty)
        )
        solution, _, rank, _ = np.linalg.lstsq(scores.T, np.ones(scores.shape[1]), rcond=1e-6)
        pvalues[feature.name] = chdtrc(max(rank, 1), scores.sum(axis=1) @ solution)
    if not (names := [name for name in pvalues if pvalues[name] < _CLEARLY_UNEQUAL / len(pvalues)]):
        return []
    return [
        f"The odds are clearly not proportional in {listed(names)}: the effect differs from one "
        "threshold to the next. A test of whether a feature matters stays valid, but a contrast is "
        "an average over thresholds, and a test of structure may be misled. "
        'Consider family="multinomial".'
    ]
