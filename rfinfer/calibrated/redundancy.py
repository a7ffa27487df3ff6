"""How much of what is tested the null can imitate, and with which features."""

import numpy as np

from ..adjustment import Atom, Fit, columns_of
from .look import Looker

_LITTLE = 0.5
_MOST_OF_IT = 0.85


def redundancy(looker: Looker, fit: Fit) -> tuple[float, list[int]]:
    """The share of the coarse shapes that the fit's terms predict, and the features that do most.

    A term's credit is its coefficient times its product with the shapes (Pratt's measure), shared
    among its features. The credits add up to what is predicted, in any order of the terms.
    """
    root = fit.working.root
    lines = fit.points.evaluate([(), *((Atom(c, "power", 1),) for c in looker.lines)], root=root)
    shapes = looker.blind[: len(looker.smoothers[0])] * root
    shapes -= np.linalg.lstsq(lines.T, shapes.T, rcond=None)[0].T @ lines
    slopes = fit.slopes(shapes)
    left = np.sum((shapes - slopes @ fit.functions) ** 2)
    share = float(np.clip(1 - left / (np.sum(shapes**2) + 1e-300), 0, 1))
    if share < _LITTLE:
        return share, []

    credits = np.zeros(len(fit.points.positions))
    by_term = np.sum(slopes * (shapes @ fit.functions.T), axis=0)
    for term, credit in zip(fit.terms, by_term, strict=True):
        for column, part in _parts(term).items():
            credits[column] += credit * part
    order = np.argsort(-credits.round(9), kind="stable")
    running = np.maximum(credits[order], 0).cumsum()
    return share, order[: np.searchsorted(running, _MOST_OF_IT * running[-1]) + 1].tolist()


def _parts(term: tuple[Atom, ...]) -> dict[int, float]:
    columns = columns_of(term)
    return dict.fromkeys(columns, 1 / max(len(columns), 1))
