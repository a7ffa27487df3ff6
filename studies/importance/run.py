"""Measure the coverage and width of importance's 95% intervals. It resumes."""

import argparse
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import rfinfer as rfi
from studies.harness import arguments, fresh_generator
from studies.importance.cases import CASES, TERMS
from studies.importance.truth import true_shares

TABLE = Path(__file__).with_name("results.csv")


def _estimates(case, seed, replicate):
    formula, table, options = case.draw(fresh_generator(seed, case.name, replicate))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rfi.RFInferWarning)  # warned-of intervals count too
        found = rfi.forest(formula, table, seed=1, **options).importance(TERMS)
    return found.tidy()[["estimate", "lower", "upper"]].to_numpy().T


def measured(case, seed, count, n_jobs):
    """A row for each term."""
    found = Parallel(n_jobs)(delayed(_estimates)(case, seed, r) for r in range(count))
    (estimate, lower, upper), truth = np.transpose(found, (1, 0, 2)), true_shares(case)
    columns = {
        "case": case.name,
        "term": [" + ".join(term) for term in TERMS],
        "data_sets": count,
        "truth": truth,
        "mean": estimate.mean(axis=0),
        "sd": estimate.std(axis=0),
        "width": np.mean(upper - lower, axis=0),
        "too_high": np.sum(lower > truth, axis=0),
        "too_low": np.sum(upper < truth, axis=0),
    }
    return pd.DataFrame(columns).round(5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a regular expression for cases' names")
    parser.add_argument("--data-sets", type=int, default=60)
    args = arguments(parser, TABLE)
    parts = [pd.read_csv(args.table)] if args.table.exists() else []
    done = {name for part in parts for name in part.case}
    for case in CASES:
        if re.search(args.only, case.name) and case.name not in done:
            parts.append(measured(case, args.seed, args.data_sets, args.n_jobs))
            pd.concat(parts).to_csv(args.table, index=False)
