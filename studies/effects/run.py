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
from studies.harness import arguments, fresh_generator

TABLE = Path(__file__).with_name("results.csv")
EVERY_CASE = [*CASES, *DESIGNS]
_NORMAL = 1.96
_PARTS = 5
_ALSO_SMOOTH = ("smooth curve", "wavy curve", "0/1 contrast", "log hazard ratio")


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
            others += [smooth] * (case.name in _ALSO_SMOOTH and n == 500)
            yield from ((case, n, method) for method in (rfinfer, *others))


def measured(name, n, method, seed, replicates):
    """Sums over some data sets. Estimates that are left empty neither cover nor miss."""
    (case,) = (case for case in EVERY_CASE if case.name == name)
    drawn = [case.draw(fresh_generator(seed, f"{name} {n}", r), n) for r in replicates]
    tables = method(case, drawn)
    truth = case.truth(tables[0])
    lower, upper = (np.array([table[end] for table in tables]) for end in ("lower", "upper"))
    given, missed = ~np.isnan(lower), (lower > truth) | (truth > upper)
    row = {"case": name, "rows": n, "method": method.__name__, "first": replicates[0]}
    row |= {"data_sets": len(tables), "asked": given.size, "given": given.sum()}
    row |= {"missed": missed.sum(), "missed_squares": np.sum(missed.sum(axis=1) ** 2)}
    row |= {"widths": np.nansum(upper - lower), "bands_missed": np.nan}
    if "band_lower" in tables[0]:
        misses = (((t.band_lower > truth) | (t.band_upper < truth)).any() for t in tables)
        row["bands_missed"] = sum(misses)
    return row


def blocks():
    """Every job's first part, then its second, so that a run that is cut short is still even."""
    for part in range(_PARTS):
        for case, n, method in jobs():
            size = case.sizes[n] // _PARTS
            yield case.name, n, method, range(part * size, (part + 1) * size)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help='a regular expression for "method: case, rows"')
    parser.add_argument("--most", type=int, default=np.inf, help="data sets for any one case")
    args = arguments(parser, TABLE)
    rows = pd.read_csv(args.table).to_dict("records") if args.table.exists() else []
    done = {(row["case"], row["rows"], row["method"], row["first"]) for row in rows}
    tasks = (
        delayed(measured)(name, n, method, args.seed, replicates)
        for name, n, method, replicates in blocks()
        if re.search(args.only, f"{method.__name__}: {name}, {n}")
        and (name, n, method.__name__, replicates[0]) not in done
        and replicates[0] < args.most
    )
    for row in Parallel(args.n_jobs, return_as="generator", batch_size=1)(tasks):
        rows.append(row)
        pd.DataFrame(rows).round(4).to_csv(args.table, index=False)
