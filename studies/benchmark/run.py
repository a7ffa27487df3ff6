"""Time rfinfer and its peers, each in a fresh process. Run it on an idle machine.

It skips the tasks that are in its table, and saves after each of the others.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from studies.benchmark import on_tables
from studies.benchmark.work import WORK, simulate

TABLE = Path(__file__).with_name("results.csv")
TREES = 12_500
LOOPED_TREES = 250  # a loop costs the same for each tree, so a short one is scaled up
LONG = 5_000  # rows, from which a case is repeated less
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
    for task, (_, n, analysis) in on_tables.TASKS.items():
        n = max(n, LONG) if analysis else n
        yield from (Case(task, who, n=n) for who in on_tables.contenders(task))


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
    n_trees, environment = TREES, os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if case.task in on_tables.TASKS:
        command, path = on_tables.command_and_path(case.task, case.who, folder)
        environment["PYTHONPATH"] = str(path)
    else:
        n_trees = LOOPED_TREES if case.who in ("sklearn", "rpart") else TREES
        command = command_for(case, n_trees, folder)
    with subprocess.Popen(map(str, command), stdout=subprocess.PIPE, env=environment) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{case.who} failed at {case.task!r}. Its error is printed above.")
    return float(printed) * TREES / n_trees, usage.ru_maxrss / 1024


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


def measure_task(task, repeats, long_repeats, folder):
    runs = {case: [] for case in cases() if case.task == task}
    # Peers alternate within each round, so that a slow spell hits them alike.
    for _ in range(repeats if next(iter(runs)).n < LONG else long_repeats):
        for case in runs:
            runs[case].append(measure(case, folder))
    return pd.DataFrame(summarise(*item) for item in runs.items()).round(3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a regular expression for task names")
    parser.add_argument("--again", action="store_true", help="first forget those tasks' timings")
    parser.add_argument("--table", type=Path, default=TABLE)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--long-repeats", type=int, default=1, help="for the long tasks")
    args, tasks = parser.parse_args(), list(dict.fromkeys(case.task for case in cases()))
    chosen = [task for task in tasks if re.search(args.only, task)]
    if not chosen:
        parser.error(f"--only {args.only!r} matches none of {tasks}")
    saved = pd.read_csv(args.table).groupby("task") if args.table.exists() else []
    done = {task: rows for task, rows in saved if not (args.again and task in chosen)}
    with tempfile.TemporaryDirectory() as folder:
        for task in (task for task in chosen if task not in done):
            done[task] = measure_task(task, args.repeats, args.long_repeats, Path(folder))
            pd.concat(done[task] for task in tasks if task in done).to_csv(args.table, index=False)
            print(done[task].to_string(index=False, header=False), flush=True)
