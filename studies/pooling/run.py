"""Measure pooled tests' level and power, and pooled intervals' coverage. It resumes."""

from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import rfinfer as rfi
from rfinfer.pooling.pvalues import leading_df
from studies import harness
from studies.pooling.cases import EFFECTS, NULLS, imputed

TABLE = Path(__file__).with_name("results.csv")
IMPUTATIONS = (5, 10)  # the smaller set is part of the larger
HARDEST = 200  # tables, for the test of many directions


def d2(pvalues, df):
    """The rule of Li, Meng, Raghunathan and Rubin (1991)."""
    m, statistics = len(pvalues), stats.chi2.isf(pvalues, df)
    increase = max((1 + 1 / m) * np.sqrt(statistics).var(ddof=1), 1e-9)
    pooled = (statistics.mean() / df - (m + 1) / (m - 1) * increase) / (1 + increase)
    return stats.f.sf(pooled, df, df ** (-3 / m) * (m - 1) * (1 + 1 / increase) ** 2)


def by_each_rule(results):
    pvalues = np.maximum([result.pvalue for result in results], 1e-300)
    return {
        "pool()": rfi.pool(results).pvalue,
        "D2": d2(pvalues, np.mean([leading_df(result) for result in results])),
        "Median": np.median(pvalues),
    }


def covers(case, tables):
    """Whether the pooled interval holds the slope, or the gap between the end categories."""
    pooled = rfi.pool(rfi.forest("y ~ x + z", one, seed=1).contrast("x") for one in tables)
    row = pooled.tidy().iloc[-1]
    return row.lower <= case.true_slope <= row.upper


def run(case, seed, replicates):
    found = defaultdict(list)
    for replicate in replicates:
        rng = harness.fresh_generator(seed, case.name, replicate)
        table = case.draw(rng)
        tables = [imputed(table, rng) for _ in range(max(IMPUTATIONS))]
        results = [rfi.forest_test(case.formula, one, seed=1) for one in tables]
        for count in IMPUTATIONS:
            for rule, pvalue in by_each_rule(results[:count]).items():
                found[case.name, f"{rule}, {count}"].append(pvalue)
        # The harness counts a miss as a p-value of zero.
        found[case.name, "interval"].append(float(covers(case, tables[: min(IMPUTATIONS)])))
    return found


def jobs():
    return [
        harness.Job(case.name, partial(run, case), HARDEST if case.n_levels else target, block=20)
        for cases, target in [(NULLS, 80), (EFFECTS, 40)]
        for case in cases
    ]


if __name__ == "__main__":
    harness.main(jobs(), TABLE, __doc__)
