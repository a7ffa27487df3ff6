"""Time rfinfer and its peers, each case once in a fresh process. Run it on an idle machine.

It skips the cases that are in its table, and saves after each of the others.
"""

import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import pandas as pd

from studies.benchmark import targets
from studies.benchmark.cases import CASES, COLUMNS, MACHINE, ROOT, TABLE, Timings

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
PACKAGES = ("numpy", "scipy", "joblib", "distributed", "lightgbm", "hidimstat", "interpret-core")
R_VERSIONS = """cat(paste("R", getRversion()), sapply(c("mgcv", "ranger"), function(name)
  paste(name, packageVersion(name))), sep = ", ")"""


def measure(case, source, most_rows):
    """The rows of the table for one case, with the rfinfer that is in the folder `source`."""
    command = [sys.executable, "-m", "studies.benchmark.work", case.data, case.work]
    command += [str(most_rows)] if most_rows else []
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": f"{source}{os.pathsep}{ROOT}"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, cwd=source) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError("Its error is printed above.")
    found = json.loads(printed.splitlines()[-1])
    if not Path(found["package"]).samefile(source / "rfinfer"):
        raise RuntimeError(f"It timed {found['package']}, and not the rfinfer in {source}.")
    rows = [
        [case.data, case.work, part, round(seconds, 4), usage.ru_maxrss // 1024]
        for part, seconds in found["seconds"].items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def export(commit, folder):
    """It shares this environment's numpy and pandas, so that only rfinfer differs."""
    archive = subprocess.check_output(["git", "archive", commit, "rfinfer"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


@cache
def machine():
    def installed(name):
        try:
            return f"{name} {version(name)}"
        except PackageNotFoundError:
            return f"no {name}"

    described = Path("/proc/cpuinfo")
    model = described.exists() and re.search(r"model name\s*: (.*)", described.read_text())
    python = [f"Python {platform.python_version()}", *map(installed, PACKAGES)]
    facts = {
        "Processor": f"{os.cpu_count()} cores, {model[1] if model else platform.machine()}",
        "Python": ", ".join(python),
        "R": subprocess.getoutput(f"Rscript -e '{R_VERSIONS}' 2>/dev/null") or "none",
    }
    return pd.DataFrame(facts.items(), columns=["Part", "What was used"])


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help='a regular expression for "data: work: source"')
    parser.add_argument("--again", action="store_true", help="time those cases afresh")
    parser.add_argument("--against", metavar="COMMIT", help="time its rfinfer too, into build/")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="start nothing later")
    parser.add_argument("--table", type=Path, default=TABLE)
    parser.add_argument("--most-rows", type=int, help="cut the tables, for a trial run")
    args = parser.parse_args()
    if args.most_rows and args.table == TABLE:
        parser.error("--most-rows needs its own --table")
    return args


def main(args, folder):
    deadline, failures = time.monotonic() + 60 * args.minutes, []
    sources = {"current": (ROOT, args.table)}
    if args.against:
        kept = ROOT / "build" if args.table == TABLE else args.table.parent
        kept.mkdir(exist_ok=True)
        name = f"{args.table.stem}-{re.sub(r'[^0-9A-Za-z.]', '-', args.against)}.csv"
        sources[args.against] = export(args.against, folder), kept / name
    runs = {
        f"{case.data}: {case.work}: {who}": (case, *sources[who])
        for case in CASES
        for who in sources
        if who == "current" or case.is_compared
    }
    if not (chosen := [name for name in runs if re.search(args.only, name)]):
        sys.exit(f"--only {args.only!r} matches none of {list(runs)}")

    for name in chosen:
        case, source, table = runs[name]
        is_done = len(Timings(table).of(case.data, case.work)) and not args.again
        if is_done or time.monotonic() > deadline:
            continue
        try:
            rows = measure(case, source, args.most_rows)
        except RuntimeError as error:  # a missing peer should not cost the other cases
            failures.append(f"{name} failed. {error}")
            continue
        saved = Timings(table)
        others = saved.rows.drop(saved.of(case.data, case.work).index)
        pd.concat([others, rows] if len(others) else [rows]).to_csv(table, index=False)
        if table == TABLE:
            machine().to_csv(MACHINE, index=False)
        print(f"{name}: {rows.seconds.sum():.3g} s, {rows.peak_mb[0]} MB", flush=True)

    earlier = Timings(sources[args.against][1]) if args.against else None
    print(targets.measured(Timings(args.table), earlier).to_string(index=False))
    sys.exit("\n".join(failures) or None)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(arguments(), Path(scratch))
