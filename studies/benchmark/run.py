"""Time rfinfer and its peers, each in a fresh process. Run it on an idle machine."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from studies.benchmark.work import WORK, simulate

TABLE = Path(__file__).with_name("results.csv")
TREES = 12_500
LOOPED_TREES = 250  # a loop costs the same for each tree, so a short one is scaled up
TIMED_IMPORT = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"


class Case(NamedTuple):
    task: str
    who: str
    threads: int = 1
    n: int = 500
    width: int = 3
    subsample: int = 50


def cases():
    for task, size in {"small trees": (500, 3, 50), "large trees": (5_000, 10, 200)}.items():
        yield from (Case(task, who, t, *size) for t in (1, 2) for who in ("trees", "ranger"))
        yield from (Case(task, who, 1, *size) for who in ("sklearn", "rpart"))
    yield from (Case("one test", w) for w in ("default_test", "wald_test", "mgcv_gam", "mgcv_bam"))
    yield Case("screen", "default_test", 1, 2_000, 10)
    yield from (Case("screen", "all_pairs", threads, 2_000, 10) for threads in (1, 2))
    yield from (Case(f"{n:,} rows", "default_test", 1, n, 5) for n in (10**5, 10**6))
    yield from (Case("import", modules) for modules in ("rfinfer", "pandas, scipy.stats"))


def command_for(case, n_trees, folder):
    if case.task == "import":
        return [sys.executable, "-c", TIMED_IMPORT.format(case.who)]
    points = 0.3 + 0.4 * simulate(125, case.width).drop(columns="y")
    points.to_csv(folder / "points.csv", index=False)
    shared = [folder / "points.csv", n_trees, case.subsample, case.threads]
    if case.who in WORK:
        return [
            sys.executable,
            "-m",
            "studies.benchmark.work",
            case.who,
            case.n,
            case.width,
            *shared,
        ]
    simulate(case.n, case.width).to_csv(folder / "data.csv", index=False)
    return ["Rscript", Path(__file__).with_name("peers.R"), case.who, folder / "data.csv", *shared]


def measure(case, folder):
    """Seconds, and the whole process's peak memory in MB."""
    n_trees = LOOPED_TREES if case.who in ("sklearn", "rpart") else TREES
    command = list(map(str, command_for(case, n_trees, folder)))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
        seconds = float(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    return seconds * TREES / n_trees, usage.ru_maxrss / 1024


def summarise(case, runs):
    seconds, memory = np.transpose(runs)
    return {
        "task": case.task,
        "who": case.who,
        "threads": case.threads,
        "runs": len(runs),
        "seconds": np.median(seconds),
        "fastest": seconds.min(),
        "slowest": seconds.max(),
        "peak_mb": round(memory.max()),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--long-repeats", type=int, default=1, help="for 5,000 rows and more")
    args, runs = parser.parse_args(), {case: [] for case in cases()}
    with tempfile.TemporaryDirectory() as folder:
        # Peers alternate within each round, so that a slow spell hits them alike.
        for done in range(max(args.repeats, args.long_repeats)):
            for case in runs:
                if done < (args.repeats if case.n < 5_000 else args.long_repeats):
                    runs[case].append(measure(case, Path(folder)))
    table = pd.DataFrame(summarise(*item) for item in runs.items()).round(3)
    table.to_csv(TABLE, index=False)
    print(table.to_string(index=False))
