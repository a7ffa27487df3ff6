"""How far one event moves an estimate, which says how far its law is from the normal."""

import numpy as np

from ..adjustment import Fit
from ..families import Cumulative, Multinomial, inverse_link


def event_sizes(family: str, fit: Fit, loadings: np.ndarray) -> np.ndarray:
    """(2, estimate): the steps of a rising and a falling count with the estimate's moments.

    For the log ratio of two counts, they are the counts' reciprocals. Without events they are zero.
    """
    if family in ("gaussian", "gamma"):
        return np.zeros((2, len(loadings)))
    second, third, fourth = _moments(family, fit, loadings)
    lean = third / (second + 1e-300)
    product = np.maximum(fourth / (second + 1e-300) - lean**2, 0)
    return (np.sqrt(lean**2 + 4 * product) + np.array([lean, -lean])) / 2


def _moments(family: str, fit: Fit, loadings: np.ndarray) -> list[np.ndarray]:
    """Sums over the observations of their influence's expected second to fourth powers."""
    response, working, n_links = fit.sample.response, fit.working, len(fit.coefficients)
    values = fit.functions / working.root
    links = fit.coefficients @ values + response.offset
    moves = loadings.reshape(len(loadings), n_links, -1) @ values  # (estimate, link, row)
    if isinstance(response, Multinomial):
        chances = response.chances(links)
        scores = np.nan_to_num(response.contrasts) @ moves
        scores -= np.sum(scores * chances, axis=1, keepdims=True)
        return [np.sum(power * chances, axis=1) @ response.weights for power in _powers(scores)]

    moves, information = moves[:, 0], working.root**2
    if not working.is_plain:  # thresholds and baseline hazards take the place of the constant
        moves = moves - (moves @ information / information.sum())[:, None]
    by_row = [information] * 3
    if family in ("binomial", "ordinal"):
        thresholds = working.thresholds if isinstance(working, Cumulative) else np.zeros(1)
        up_to = inverse_link("binomial", thresholds[:, None] - links)[0]
        up_to = np.pad(up_to, [(1, 1), (0, 0)], constant_values=[(0, 1), (0, 0)])
        chances, scores = np.diff(up_to, axis=0), up_to[1:] + up_to[:-1] - 1
        by_row = [np.sum(power * chances, axis=0) * response.weights for power in _powers(scores)]
    return [power @ own for power, own in zip(_powers(moves), by_row, strict=True)]


def _powers(values: np.ndarray) -> list[np.ndarray]:
    squares = values * values
    return [squares, squares * values, squares * squares]
