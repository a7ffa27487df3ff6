"""Tables whose interactions are known."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from studies.calibration import benchmarks
from studies.calibration.additivity import structure_draw
from studies.calibration.catalogue import PROBLEMS
from studies.structure.laws import LAWS

_PLANTED, _PLANTED_Z = 3, 8
_TSANG_ROWS = 2_000


@dataclass(frozen=True)
class Draw:
    """`pairs` are those that truly interact. A `law` also knows the true shares."""

    formula: str
    table: pd.DataFrame
    pairs: set = field(default_factory=set)
    options: dict = field(default_factory=dict)
    law: object = None


@dataclass(frozen=True)
class Case:
    name: str
    kind: str
    make: Callable
    data_sets: int


def _real(mean, rng):
    formula, table = structure_draw(rng, mean)
    return Draw(formula, table, {frozenset(table.attrs["pair"])} if mean == "pair" else set())


def _calibration_null(rng):
    """One of the calibration study's nulls of total additivity, at random."""
    nulls = [problem for problem in PROBLEMS if problem.is_null and "draw" not in problem.name]
    while True:
        problem = nulls[rng.integers(len(nulls))]
        if re.fullmatch(r"y ~ [\w +.]+", getattr(problem, "formula", "y ~ .")):
            formula, table = problem.make(rng)
            if re.fullmatch(r"y ~ [\w +.]+", formula):
                return Draw(formula, table, options=problem.options)


def _several_pairs(rng):
    """Real features and noise, and three pairs of lines, steps or bowls in their ranks."""
    formula, table = structure_draw(rng, "additive")
    x = table.drop(columns="outcome")
    ranks = x.select_dtypes("number").rank(pct=True) - 0.5
    curves = np.column_stack([
        *(np.polynomial.legendre.legvander(2 * ranks[name], 5) for name in ranks),
        *(pd.get_dummies(x[name]) for name in x if name not in ranks),
    ]).astype(float)  # fmt: skip

    def not_additive(values):
        return values - curves @ np.linalg.lstsq(curves, values, rcond=1e-8)[0]

    pairs, noise = list(combinations(ranks, 2)), not_additive(table.outcome).std()
    pairs = [pairs[place] for place in rng.permutation(len(pairs))[:_PLANTED]]
    for a, b in pairs:
        bend = [np.positive, np.sign, np.square][rng.integers(3 if x[a].nunique() > 2 else 1)]
        shape = (bend(ranks[a]) - bend(ranks[a]).mean()) * ranks[b]
        size = _PLANTED_Z * noise / np.linalg.norm(not_additive(shape))
        table = table.assign(outcome=table.outcome + rng.choice([-1, 1]) * size * shape)
    return Draw(formula, table, set(map(frozenset, pairs)))


def _tsang(name, rng):
    table, pairs = benchmarks.draw(rng, name, _TSANG_ROWS)
    return Draw("y ~ .", table, {frozenset(pair.split(":")) for pair in pairs})


def _of_a_law(law, rng):
    return Draw("y ~ a + b + c + d + e", law.draw(rng), law.pairs, law.options, law)


CASES = [
    Case("Additive, real features", "null", partial(_real, "additive"), 200),
    Case("The calibration study's additive nulls", "null", _calibration_null, 200),
    Case("One pair, real features", "pair", partial(_real, "pair"), 150),
    Case("Three pairs, real features", "recall", _several_pairs, 30),
    *(Case(f"Tsang {name}", "recall", partial(_tsang, name), 2) for name in benchmarks.FUNCTIONS),
    *(Case(law.name, "shares", partial(_of_a_law, law), 20) for law in LAWS),
]
