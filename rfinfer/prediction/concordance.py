"""Harrell's C: the chance that an event's risk is above that of a row which outlasts it."""

import numpy as np

from ..families import RiskSets


def concordance(sets: RiskSets, weights: np.ndarray, risk: np.ndarray) -> float:
    events = np.flatnonzero(sets.fails)
    # In one sweep through time, rows join and leave, and each event looks at those present.
    moment = np.concatenate([sets.entry, sets.exit - sets.fails, sets.exit[events] - 1])
    joining = np.concatenate([weights, -weights, np.zeros(len(events))])
    looking = np.concatenate([np.zeros(2 * len(risk)), weights[events]])
    rank = np.unique(risk, return_inverse=True)[1]
    rank, order = np.concatenate([rank, rank, rank[events]]), moment.argsort(kind="stable")
    if not np.sign(joining[order]).cumsum()[looking[order] > 0].any():
        return np.nan
    pairs = looking[order] @ joining[order].cumsum()
    return float(1 + _net_wins(rank[order], joining[order], looking[order]) / pairs) / 2


def _net_wins(rank: np.ndarray, joining: np.ndarray, looking: np.ndarray) -> float:
    """The sum over i < j of joining[i] x looking[j] x sign(rank[j] - rank[i]), in O(n log n).

    A pair is settled at the highest bit in which its ranks differ. Stable partitions by the
    higher bits keep the entries that share them together, and in order.
    """
    total = 0.0
    for bit in reversed(range(int(rank.max()).bit_length())):
        is_high = (rank >> bit) & 1 == 1
        starts_run = np.diff(rank >> (bit + 1), prepend=-1) != 0
        run_start = np.flatnonzero(starts_run)[starts_run.cumsum() - 1]
        for sign, side in ((1, is_high), (-1, ~is_high)):
            joined = np.append(0, (joining * ~side).cumsum())
            total += sign * (looking * side) @ (joined[:-1] - joined[run_start])
        order = is_high.argsort(kind="stable")
        rank, joining, looking = rank[order], joining[order], looking[order]
    return total
