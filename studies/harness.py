"""Run seeded simulations in parallel. The table of counts is also the checkpoint."""

import argparse
import re
import time
import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import rfinfer as rfi

LEVELS = {"rejected_05": 0.05, "rejected_01": 0.01, "rejected_001": 0.001}
REPORTING_SEED = 2026  # designs are tuned on other seeds, passed with --seed


@dataclass(frozen=True)
class Job:
    """`run(seed, replicates)` gives the p-values of those data sets, by (cell, method)."""

    name: str
    run: Callable[[int, range], dict[tuple[str, str], list[float]]]
    target: int
    block: int


def generator(seed: int, cell: str, replicate: int) -> np.random.Generator:
    """The stream of one data set. It does not depend on what else is run."""
    return np.random.default_rng([seed, zlib.crc32(cell.encode()), replicate])


def fresh_generator(seed: int, cell: str, replicate: int) -> np.random.Generator:
    """As `generator`, but new with each release, so that none is judged on data already seen."""
    return generator(seed, f"{cell} {rfi.__version__}", replicate)


def read_counts(path: Path) -> pd.DataFrame:
    """The table, with rejection rates at 0.05 and their Monte Carlo errors."""
    table = pd.read_csv(path)
    table["rate"] = table.rejected_05 / table.data_sets
    table["error"] = np.sqrt(table.rate * (1 - table.rate) / table.data_sets)
    return table


def arguments(parser: argparse.ArgumentParser, table: Path) -> argparse.Namespace:
    """The command's own options, and those that all studies share."""
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--table", type=Path, default=table, help="delete it to start afresh")
    parser.add_argument("--seed", type=int, default=REPORTING_SEED)
    args = parser.parse_args()
    if args.seed != REPORTING_SEED and args.table == table:
        parser.error("another --seed needs its own --table")
    return args


def main(jobs: Sequence[Job], table: Path, description: str) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", default="", help="a regular expression for job names")
    parser.add_argument("--most", type=int, help="stop each job at this many data sets")
    parser.add_argument("--minutes", type=float, default=np.inf, help="start nothing after this")
    args = arguments(parser, table)
    chosen = [job for job in jobs if re.search(args.only, job.name)]
    resume(chosen, args.table, args.seed, args.n_jobs, args.most, args.minutes)


def resume(
    jobs: Sequence[Job],
    table: Path,
    seed: int,
    n_jobs: int | None = None,
    most: int | None = None,
    minutes: float = np.inf,
) -> None:
    """Add the missing data sets, least complete job first, saving after every block."""
    keys = ["job", "cell", "method"]
    counts, done = {}, {}
    for row in pd.read_csv(table).to_dict("records") if table.exists() else []:
        counts[tuple(row[key] for key in keys)] = np.array([row[k] for k in ["data_sets", *LEVELS]])
        done[row["job"]] = row["data_sets"]

    blocks = [
        (job, range(start, min(start + job.block, goal)))
        for job in jobs
        for goal in [min(job.target, most or job.target)]
        for start in range(done.get(job.name, 0), goal, job.block)
    ]
    blocks.sort(key=lambda block: block[1].start / block[0].target)
    deadline = time.monotonic() + 60 * minutes
    tasks = (delayed(_run)(*block, seed) for block in blocks if time.monotonic() < deadline)
    for name, pvalues in Parallel(n_jobs, return_as="generator", batch_size=1)(tasks):
        for (cell, method), values in pvalues.items():
            if np.isnan(values).any():
                raise RuntimeError(f"{method} gave no p-value for a data set of {cell}")
            new = [len(values), *(np.sum(np.array(values) <= alpha) for alpha in LEVELS.values())]
            counts[name, cell, method] = counts.get((name, cell, method), 0) + np.array(new)
        rows = [[*key, *values] for key, values in sorted(counts.items())]
        partial = table.with_suffix(".partial")
        pd.DataFrame(rows, columns=[*keys, "data_sets", *LEVELS]).to_csv(partial, index=False)
        partial.replace(table)


def _run(job: Job, replicates: range, seed: int) -> tuple[str, dict]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rfi.RFInferWarning)  # warned-of p-values count too
        return job.name, job.run(seed, replicates)
