"""Choose how finely a curve is resolved, and where it may jump."""

import math
from collections.abc import Callable

import numpy as np

from ..calibrated.basis import Basis
from ..calibrated.terms import Term
from .jumps import Cuts, design_effect

_SEGMENTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_PRICE = 3.0  # of a term, in its noise. Akaike's 2 often chooses a ragged curve.
_FRUGAL_PRICE = 6.0
_SURPLUS = 1.4  # a curve that fits best is too smooth for its intervals to cover


def resolved(
    basis: Basis,
    target: np.ndarray,
    terms_for: Callable[[int], list[Term]],
    clusters: np.ndarray | None,
) -> list[Term]:
    """The terms at somewhat more segments than fit best, and a lone curve's jumps."""
    coarsest = terms_for(1)
    splines = [atom for atom in coarsest[0] if atom.kind == "spline"]
    if not splines:
        return coarsest
    room, jumps = min((len(target) - len(basis)) // 5, 400), []
    if len(coarsest[0]) == 1:
        # Many knots can imitate a jump, so jumps are judged beside a frugal curve.
        cuts = Cuts(basis, splines[0].axis)
        jumps = _best(basis, target, terms_for, clusters, room, _FRUGAL_PRICE, cuts)[1]
        basis.add(jumps)
    best = _best(basis, target, terms_for, clusters, room, _PRICE, None)[0]
    surplus = terms_for(best + 1 if len(splines) > 1 else math.ceil(_SURPLUS * best) + 1)
    return [*(surplus if len(surplus) <= 2 * room else terms_for(best)), *jumps]


def _best(
    basis: Basis,
    target: np.ndarray,
    terms_for: Callable[[int], list[Term]],
    clusters: np.ndarray | None,
    room: int,
    penalty: float,
    cuts: Cuts | None,
) -> tuple[int, list[Term]]:
    """The segments and jumps that fit best, when a term costs `penalty` times its noise."""
    residuals = basis.off(target)
    best: tuple[float, int, list[Term]] = -np.inf, 1, []
    for segments in _SEGMENTS:
        terms = terms_for(segments)
        if segments > 1 and (len(terms) > room or segments > 8 * best[1]):
            break
        vectors = basis.extension(terms)[0]
        left = residuals - (vectors @ residuals) @ vectors
        spare = max(len(target) - len(basis) - len(vectors), 1)
        inflation = design_effect(vectors, left, clusters)
        noise = inflation * np.sum((vectors * left) ** 2) * len(target) / spare
        jumps, gain = ([], 0.0) if cuts is None else cuts.clear(vectors, left, spare / inflation)
        if (score := gain - left @ left - penalty * noise) > best[0]:
            best = score, segments, jumps
    return best[1:]
