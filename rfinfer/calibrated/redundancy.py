"""How much of what is tested the null can imitate, and with which features."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Atom, Fit, Points
from .look import Looker

_LITTLE, _ABSORBED = 0.5, 0.6
_AMPLE_ROWS = 1_000  # worth of the shape left, with which a tenth of the noise gives z = 3
_MOST_OF_IT = 0.85
_SHUFFLED_ROWS = 200


class Redundancy(NamedTuple):
    share: float
    imitators: list[int]
    is_absorbed: bool


def redundancy(looker: Looker, fit: Fit) -> Redundancy:
    """The share of the coarse shapes that the fit's terms predict, beyond the null's own lines."""
    root = fit.working.root
    lines = fit.points.evaluate([(), *((Atom(c, "power", 1),) for c in looker.lines)], root=root)
    shapes = looker.blind[: len(looker.smoothers[0])] * root
    shapes -= np.linalg.lstsq(lines.T, shapes.T, rcond=None)[0].T @ lines
    slopes, squares = fit.slopes(shapes), np.sum(shapes**2, axis=1) + 1e-300
    left = np.sum((shapes - slopes @ fit.functions) ** 2, axis=1)
    # An ordinary effect is most like the first shape. Terms also imitate a little by chance.
    left = min(left.sum() / squares.sum(), left[0] / squares[0])
    share = float(np.clip(1 - left / max(1 - (fit.df - len(lines)) / len(root), 0.1), 0, 1))
    imitators = _imitators(fit, slopes, squares.sum() / (root @ root)) if share >= _LITTLE else []
    is_scarce = left * looker.samples.all.units.count < _AMPLE_ROWS
    return Redundancy(share, imitators, bool(share >= _ABSORBED and is_scarce))


def _imitators(fit: Fit, slopes: np.ndarray, variance: float) -> list[int]:
    """The features whose shuffling moves the imitation most, most first."""
    points, rng = fit.points, np.random.default_rng(0)
    n_features = len(points.positions)
    rows, partners = rng.integers(points.n_rows, size=(2, _SHUFFLED_ROWS))
    # One copy of the rows for each feature, in which it is shuffled, and a last as they are.
    is_shuffled = np.eye(n_features, n_features + 1, dtype=bool).repeat(_SHUFFLED_ROWS, axis=1)
    taken = np.where(is_shuffled, *(np.tile(own, n_features + 1) for own in (partners, rows)))
    copies = Points(*(np.take_along_axis(a, taken, 1) for a in (points.positions, points.values)))
    imitations = np.hstack([slopes @ part.evaluate(fit.terms) for part in copies.parts()])
    imitations = imitations.reshape(len(slopes), n_features + 1, -1)
    moves = np.sum((imitations[:, :-1] - imitations[:, -1:]) ** 2, axis=0)
    # Shuffled rows can lie far from any real one, where the terms run wild.
    moves = np.minimum(moves, 10 * variance).mean(axis=1)
    order = np.argsort(-moves, kind="stable")
    return order[: np.searchsorted(moves[order].cumsum(), _MOST_OF_IT * moves.sum()) + 1].tolist()
