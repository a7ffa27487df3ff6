"""Measure level and power for each kind of response, beside the usual tests in R."""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

import rfinfer as rfi
from studies import harness
from studies.calibration import everyday
from studies.responses.problems import PROBLEMS

TABLE = Path(__file__).with_name("results.csv")
OUR_DATA_SETS, DATA_SETS = 100, 200

# By the start of a problem's name. The calibration study runs our own test on these.
EVERYDAY_PEERS = {
    "rare level, skewed": ["lm", "welch"],
    "rare level, counts": ["poisson"],
    "rare level": ["fisher"],
    "replicated": ["lm"],
    "few series": ["two-way", "panel"],
    "common shocks": ["two-way", "panel"],
    "crossed": ["two-way"],
    "time itself": ["newey-west"],
    "survey": ["svyglm"],
    "table of counts": ["counts"],
}


def everyday_peers(problem):
    name = problem.name.removeprefix("effect: ")
    return next(peers for start, peers in EVERYDAY_PEERS.items() if name.startswith(start))


def ours(problem, streams):
    results = (
        rfi.forest_test(*problem.make(rng), seed=rng.integers(2**31), **problem.options)
        for rng in streams
    )
    return {"calibrated": [result.pvalue for result in results]}


def usual(peer, problem, streams):
    stacked = pd.concat([problem.make(rng)[1].assign(replicate=k) for k, rng in enumerate(streams)])
    flags = stacked.select_dtypes(bool).columns
    with tempfile.TemporaryDirectory() as folder:
        stacked.astype(dict.fromkeys(flags, int)).to_csv(path := Path(folder, "data.csv"))
        command = ["Rscript", Path(__file__).with_name("peers.R"), path, peer]
        printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return {peer: [float(line) for line in printed.split()]}


def _job(label, method, problem, target, block):
    def run(seed, replicates):
        streams = [harness.fresh_generator(seed, problem.name, k) for k in replicates]
        return {(problem.name, name): found for name, found in method(problem, streams).items()}

    return harness.Job(f"{label}: {problem.name}", run, target, block)


def jobs():
    for problem in PROBLEMS:
        yield _job("calibrated", ours, problem, OUR_DATA_SETS, 20)
        if problem.peer:
            yield _job("usual", partial(usual, problem.peer), problem, DATA_SETS, DATA_SETS)
    for problem in everyday.PROBLEMS:
        for peer in everyday_peers(problem):
            yield _job(f"everyday {peer}", partial(usual, peer), problem, DATA_SETS, DATA_SETS)


if __name__ == "__main__":
    harness.main(list(jobs()), TABLE, __doc__)
