"""Tests of additivity on real features and real noise, and a null with a faint confounder."""

from functools import partial

import numpy as np
import pandas as pd

from studies.calibration import draws, real
from studies.calibration.problems import PAIR, Problem, blurred, lettered

SCALE_Z, PAIR_Z = 5, 7


def _centred_ranks(column):
    return (column.cat.codes if column.dtype == "category" else column).rank(pct=True) - 0.5


def _additive_curves(x):
    blocks = []
    for _, column in x.items():
        if column.dtype == "category":
            blocks.append(pd.get_dummies(column))
        else:
            degree = min(5, column.nunique() - 1)
            blocks.append(np.polynomial.legendre.legvander(2 * _centred_ranks(column), degree))
            blocks.append((column - column.mean()) / (column.std() or 1))
    return np.column_stack(blocks).astype(float)


def structure_draw(rng, mean, n=500):
    """A table of one of twelve real tables' features, whose `attrs` hold a random pair.

    The `mean` of its outcome is one of:
    additive: that of a learner that was kept additive.
    scale: that plus its own square, worth `SCALE_Z` beside additive curves.
    pair: that plus the product of the pair's ranks, worth `PAIR_Z`.
    fitted: that of a free learner.
    others: that of a learner in which any pair but this one may interact.
    """
    source = list(draws.TABLES)[rng.integers(len(draws.TABLES))]
    x, y = real.read(source, draws.TABLES[source])
    n_seen = min(len(y) // 2, 4000)
    seen, used = np.split(rng.permutation(len(y))[: n_seen + n], [n_seen])
    simple = [name for name in x if x[name].dtype != "category" or x[name].nunique() == 2]
    pair = rng.choice(simple, 2, replace=False).tolist()
    learner, rows = [real.boosted, real.smooth][rng.integers(2)], x.iloc[used]

    def learned(fit, components):
        return fit(rng, x.iloc[seen], y[seen], rows, components)

    noise = (y[used] - learned(real.boosted, [list(x)])) * rng.choice([-1, 1], len(used))
    components = {"fitted": [list(x)], "others": [list(x.columns.drop(name)) for name in pair]}
    signal = learned(learner, components.get(mean, [[name] for name in x]))
    planted = {
        "scale": (SCALE_Z, (signal - signal.mean()) ** 2),
        "pair": (PAIR_Z, (_centred_ranks(rows[pair[0]]) * _centred_ranks(rows[pair[1]])).values),
    }
    if mean in planted:
        (z, shape), curves = planted[mean], _additive_curves(rows)
        left = shape - curves @ np.linalg.lstsq(curves, shape, rcond=1e-8)[0]
        signal = signal + z * noise.std() / np.linalg.norm(left) * shape
    table = rows.assign(outcome=signal + noise)
    table.attrs["pair"] = pair
    null = f"partial({', '.join(pair)} | .)" if mean == "others" else "."
    return f"outcome ~ {null}", table


def faint_modifier(rng, n=600):
    """The slope of b follows what a is a proxy for, so that a plain product has a z of 3."""
    x = lettered(rng, n, 7, 0.2)
    shared = [x.c, x.c + x.d - x.e, 1.0 * (x.c > 0.6), np.sin(5 * (x.c + x.d - x.f))]
    shared = shared[rng.integers(4)]
    shared, b, error = (shared - shared.mean()) / shared.std(), (x.b - 0.5) * 12**0.5, 0.6
    slope = 1 + 3 * np.sqrt((1 + error**2) / n) * shared
    return PAIR, x.assign(a=blurred(rng, shared, error), y=blurred(rng, x.c + slope * b))


_KINDS = {"additive": "additivity null", "others": "additivity null"}
PROBLEMS = [
    *(
        Problem(
            f"structure draw: {m}", _KINDS.get(m, "additivity"), partial(structure_draw, mean=m)
        )
        for m in ("additive", "others", "scale", "pair", "fitted")
    ),
    Problem("faint modifier", "additivity null", faint_modifier),
]
