"""Notice an offset that should have been a logarithm."""

import re

import numpy as np

from ..families import LOG
from ..formula import Variable
from .dataset import Dataset

_IS_A_LOG = re.compile(r"(?i)(?<![a-z])(log|ln)|(log|ln)$")
_LARGEST_LOG = 50
_MOST_ROWS = 5_000
_MOST_COLUMNS = 300
_FAR_BETTER = 10  # in deviance over dispersion: a likelihood ratio of 150


def doubts_about_offset(data: Dataset, variable: Variable, term: np.ndarray) -> list[str]:
    """A warning if a log-linear model fits far better with the log of this term of the offset."""
    name, family = variable.name, data.family_type
    if family.link is not LOG or data.spells is not None or term.min() < 0:
        return []
    could_be_logs = (term % 1).any() and term.max() < _LARGEST_LOG
    if could_be_logs and _IS_A_LOG.search(name):
        return []
    rows = np.flatnonzero(term > 0)[:: data.n_rows // _MOST_ROWS + 1]
    data, term = data.subset(rows), term[rows]
    if data.offset is None or not data.y.any() or np.ptp(term) == 0:
        return []
    columns = _linear_columns(data)
    if data.n_observations <= columns.shape[1] + 2:
        columns = columns[:, :0]
    as_given = _fitted(data, columns, data.offset)[0]
    with_log, dispersion = _fitted(data, columns, data.offset - term + np.log(term))
    if as_given - with_log <= _FAR_BETTER * dispersion:
        return []
    return [
        f"The offset {name!r} is added to the log of the mean as it stands, but the data fit its "
        "logarithm far better. If it is an exposure, such as time at risk or a population, write "
        f"offset(log({variable.as_argument})) in the formula instead."
    ]


def _linear_columns(data: Dataset) -> np.ndarray:
    columns = []
    for feature, values in zip(data.features, data.values.T, strict=True):
        levels = range(1, min(feature.n_categories, _MOST_COLUMNS // len(data.features) + 1))
        columns += [1.0 * (values == level) for level in levels] or [values]
    matrix = np.column_stack(columns)
    matrix = matrix[:, np.ptp(matrix, axis=0) > 0]
    return (matrix - matrix.mean(axis=0)) / np.ptp(matrix, axis=0)


def _fitted(data: Dataset, columns: np.ndarray, offset: np.ndarray) -> tuple[float, float]:
    """The deviance, up to a constant, and the dispersion.

    With the intercept profiled out, both families have a loss that no offset can overflow.
    """
    from scipy.optimize import minimize
    from scipy.special import logsumexp

    is_gamma, copies = not data.family_type.counts_events, data.copies
    start = np.log(data.y) - offset if is_gamma else offset
    mass = copies if is_gamma else copies * data.y
    shares = mass / mass.sum()

    def loss(slopes: np.ndarray) -> tuple[float, np.ndarray]:
        link = start + columns @ slopes
        total = logsumexp(link, b=copies)
        return total - shares @ link, (copies * np.exp(link - total) - shares) @ columns

    slopes = np.zeros(columns.shape[1])
    if len(slopes):
        slopes = minimize(loss, slopes, jac=True, method="L-BFGS-B").x
    link = start + columns @ slopes
    fitted = mass.sum() * np.exp(link - logsumexp(link, b=copies))  # for gamma, y over its mean
    squares = (fitted - 1) ** 2 if is_gamma else (data.y - fitted) ** 2 / fitted.clip(min=0.1)
    dispersion = copies @ squares / max(data.n_observations - len(slopes) - 1, 1)
    return 2 * mass.sum() * loss(slopes)[0], dispersion if is_gamma else max(dispersion, 1)
