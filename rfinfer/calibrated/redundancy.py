"""How much of what is tested the null can imitate, and with which features."""

from typing import NamedTuple

import numpy as np

from ..adjustment import Atom, Fit, Points
from .look import Look, Looker

_LITTLE = 0.5
_AMPLE_ROWS = 1_000  # worth of the shape left, with which a tenth of the noise gives z = 3
_MOST_OF_IT = 0.85
_SHUFFLED_ROWS = 100


class Redundancy(NamedTuple):
    share: float
    imitators: list[int]
    is_absorbed: bool


def redundancy(looker: Looker, look: Look, names_imitators: bool) -> Redundancy:
    share, fit = imitated(looker, look.fit), look.fit
    is_named = names_imitators and share >= _LITTLE
    imitators = _imitators(fit, _coarse_shapes(looker, fit)) if is_named else []
    rows_left = (1 - share) * looker.samples.all.sampling.n_units
    return Redundancy(share, imitators, rows_left < _AMPLE_ROWS * (share - _LITTLE) / (1 - _LITTLE))


def imitated(looker: Looker, fit: Fit) -> float:
    """The share of the coarse shapes that the fit's terms predict, beyond chance."""
    shapes = _coarse_shapes(looker, fit)
    left, whole = (np.sum(own**2, axis=1) + 1e-300 for own in (fit.off(shapes), shapes))
    spare = max(1 - (fit.df - 1 - len(looker.lines)) / fit.points.n_rows, 0.1)
    # An ordinary effect is most like the first shape, which the others must not dilute.
    return float(np.clip(1 - min(left.sum() / whole.sum(), left[0] / whole[0]) / spare, 0, 1))


def _coarse_shapes(looker: Looker, fit: Fit) -> np.ndarray:
    """Weighted, and less the null's own lines."""
    root = fit.working.root
    lines = fit.weighted([(), *((Atom(c, "power", 1),) for c in looker.lines)])
    shapes = fit.within(looker.blind[: len(looker.smoothers[0])] * root)
    return shapes - shapes @ lines.T @ np.linalg.pinv(lines @ lines.T, hermitian=True) @ lines


def _imitators(fit: Fit, shapes: np.ndarray) -> list[int]:
    """The features whose shuffling moves the imitation most, most first."""
    slopes, variance = fit.slopes(shapes), np.sum(shapes**2) / np.sum(fit.working.root**2)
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
