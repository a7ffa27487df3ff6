"""A sixth of the calibration study, on a seed for tuning, for comparing designs."""

import argparse
from dataclasses import replace
from pathlib import Path

from studies import harness
from studies.calibration import run
from studies.calibration.catalogue import BY_NAME


def jobs():
    for job in run.jobs():
        if job.name.startswith("calibrated"):
            yield replace(job, target=-(-job.target // 6))


def by_kind(table):
    counts = harness.read_counts(table).query("method == 'calibrated'")
    kinds = counts.groupby([BY_NAME[cell].kind for cell in counts.cell])
    totals = kinds[["data_sets", "rejected_05"]].sum()
    return totals.assign(rate=totals.rejected_05 / totals.data_sets)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", type=Path, default=Path("build/quick.csv"))
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    args.table.parent.mkdir(parents=True, exist_ok=True)
    harness.resume(list(jobs()), args.table, args.seed, n_jobs=-1)
    print(by_kind(args.table).round(3).to_string())
