"""Measure the coverage and width of effects' and contrasts' 95% intervals. It resumes."""

import argparse
import re
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import rfinfer as rfi
from studies.effects.cases import CASES, CURVES, POINTS
from studies.effects.designs import DESIGNS
from studies.harness import REPORTING_SEED, generator

TABLE = Path(__file__).with_name("results.csv")
EVERY_CASE = [*CASES, *DESIGNS]
_NORMAL = 1.96


def rfinfer(case, tables):
    warnings.simplefilter("ignore", rfi.RFInferWarning)
    return [case.estimate(table) for table in tables]


def smooth(case, tables):
    warnings.simplefilter("ignore", rfi.RFInferWarning)
    return [case.estimate(table, assume="smooth") for table in tables]


def ols(case, tables):
    from statsmodels.formula.api import ols

    limits = (ols("y ~ a + b + c + d + e", table).fit().conf_int().loc["a"] for table in tables)
    return [
        pd.DataFrame([{"contrast": "per unit", "lower": low, "upper": high}])
        for low, high in limits
    ]


def mgcv(case, tables):
    with tempfile.TemporaryDirectory() as folder:
        stacked = pd.concat([table.assign(replicate=number) for number, table in enumerate(tables)])
        stacked.to_csv(path := Path(folder, "data.csv"), index=False)
        command = ["Rscript", Path(__file__).with_name("mgcv.R"), path, *map(str, POINTS)]
        printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    found = np.array(printed.split(), float).reshape(len(tables), -1, 2).transpose(0, 2, 1)
    return [
        pd.DataFrame({"a": POINTS, "lower": m - _NORMAL * se, "upper": m + _NORMAL * se})
        for m, se in found
    ]


def jobs():
    for case in EVERY_CASE:
        for n in case.sizes:
            others = [mgcv] * (case in CURVES) + [ols] * (case.name == "slope, linear truth")
            others += [smooth] * (case.name in ("smooth curve", "0/1 contrast") and n == 500)
            yield from ((case, n, method) for method in (rfinfer, *others))


def _estimates(place, n, method, seed, replicates):
    case = EVERY_CASE[place]
    return method(case, [case.draw(generator(seed, f"{case.name} {n}", r), n) for r in replicates])


def measured(case, n, method, seed, count, n_jobs):
    """Estimates that are left empty count as neither covering nor missing."""
    blocks = np.array_split(np.arange(count), 2)
    task = delayed(_estimates)
    parts = Parallel(n_jobs)(
        task(EVERY_CASE.index(case), n, method, seed, block) for block in blocks
    )
    tables = [table for part in parts for table in part]
    truth = case.truth(tables[0])
    lower, upper = (np.array([table[end] for table in tables]) for end in ("lower", "upper"))
    given = ~np.isnan(lower)
    row = {"case": case.name, "rows": n, "method": method.__name__, "data_sets": count}
    covered = (lower <= truth) & (truth <= upper)
    row["pointwise"] = covered[given].mean()
    # Data sets are independent, though the estimates of each are not.
    row["error"] = np.linalg.norm(covered.sum(1) - row["pointwise"] * given.sum(1)) / given.sum()
    if "band_lower" in tables[0]:
        row["band"] = np.mean(
            [not ((t.band_lower > truth) | (t.band_upper < truth)).any() for t in tables]
        )
    return row | {"width": (upper - lower)[given].mean(), "empty": 1 - given.mean()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help='a regular expression for "method: case, rows"')
    parser.add_argument("--data-sets", type=int, help="for every case, in place of its own number")
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--table", type=Path, default=TABLE, help="delete it to start afresh")
    parser.add_argument("--seed", type=int, default=REPORTING_SEED)
    args = parser.parse_args()
    if args.seed != REPORTING_SEED and args.table == TABLE:
        parser.error("another --seed needs its own --table")
    rows = pd.read_csv(args.table).to_dict("records") if args.table.exists() else []
    done = {(row["case"], row["rows"], row["method"]) for row in rows}
    for case, n, method in jobs():
        is_chosen = re.search(args.only, f"{method.__name__}: {case.name}, {n}")
        if is_chosen and (case.name, n, method.__name__) not in done:
            count = args.data_sets or case.sizes[n]
            rows.append(measured(case, n, method, args.seed, count, args.n_jobs))
            pd.DataFrame(rows).round(4).to_csv(args.table, index=False)
