"""Rerun the cells of Table 2 that differ from the paper's, changing one setting at a time."""

import copy
from functools import partial
from pathlib import Path

from studies import harness
from studies.paper import run

TABLE = Path(__file__).with_name("differences.csv")
DIFFERING = [
    ("i", 0.05, "wald"),
    ("l", 0.5, "wald"),
    ("l", 0.25, "wald"),
    ("l", 0.05, "wald"),
    ("n", 0.25, "wald"),
    ("l", 0.25, "projection"),
]
# A change that explains the differences must not spoil these cells, which agree.
AGREEING = [("g", 0.05, "wald"), ("i", 0.25, "wald"), ("n", 0.5, "wald")]

LOWEST_LEVELS = {f"Grid {low} to {1 - low:g}": low for low in (0.35, 0.25, 0.2)}
FORESTS = {
    "Leaves of 5": {"min_samples_leaf": 5},
    "1 feature per split": {"max_features": 1},
    "500 trees per anchor": {"n_per_anchor": 500},
}


def variants(letter, noise, method, rng):
    def forest(**options):
        return run.table_2_forest(letter, noise, copy.deepcopy(rng), **options)

    usual, pvalue = forest(), partial(run.table_2_pvalue, letter=letter, method=method)
    return {
        **{name: pvalue(usual, lowest=low) for name, low in LOWEST_LEVELS.items()},
        **{name: pvalue(forest(**options)) for name, options in FORESTS.items()},
    }


def jobs():
    for letter, noise, method in DIFFERING + AGREEING:
        cell = run.table_2_cell(letter, noise)
        repeat = partial(run.repeat, cell, partial(variants, letter, noise, method))
        yield harness.Job(f"{cell} {method}", repeat, target=100, block=5)


if __name__ == "__main__":
    harness.main(list(jobs()), TABLE, __doc__)
