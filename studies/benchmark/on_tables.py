"""The cases that take a whole table: against other forests, and against the first release."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import rfinfer as rfi
from studies.benchmark.work import simulate
from studies.prediction import tables
from studies.prediction.variance import friedman

ROOT = Path(__file__).parents[2]
RELEASE_COMMIT, RELEASE_VERSION = "efe84aa", "0.1.0"
NEW_ROWS = 2_500

# Each task has its table, the rows to fit and, if it is an analysis, its name in analyses.py.
AGAINST_PEERS = {
    **{f"fit and predict, {n:,} rows": ("Friedman", n, None) for n in (10**3, 10**4, 10**5)},
    "fit and predict, diamonds": ("diamonds", 10_000, None),
}
AGAINST_THE_RELEASE = {
    "whole analysis, diamonds": ("diamonds", 10_000, "whole_analysis"),
    "significance, Ames": ("Ames", 2_930, "significance"),
    "a million rows, one test": ("simulated", 10**6, "one_test"),
    "a million rows, fit and predict": ("simulated", 10**6, "fit_and_predict"),
}
ALONE = {"best 50 pairs, Ames": ("Ames", 2_930, "best_pairs")}
TASKS = AGAINST_PEERS | AGAINST_THE_RELEASE | ALONE


def contenders(task):
    if task in AGAINST_PEERS:
        return ["rfinfer", "sklearn", "ranger"]
    return ["rfinfer"] if task in ALONE else ["rfinfer", "release"]


def command_and_path(task, who, folder):
    """The command that prints the task's seconds, and the PYTHONPATH that it needs."""
    name, n, analysis = TASKS[task]
    table, data = _table(name, n + NEW_ROWS), folder / "tables.pickle"
    pd.to_pickle((table[:n], table[n:]), data)
    if analysis is None:
        return [sys.executable, "-m", "studies.prediction.forests", who, data], ROOT
    version = RELEASE_VERSION if who == "release" else rfi.__version__
    command = [sys.executable, Path(__file__).with_name("analyses.py"), version, analysis, data]
    return command, _installed_release(folder) if who == "release" else ROOT


def _table(name, n):
    if name in tables.REPORTED:
        return tables.load(tables.REPORTED[name])
    return friedman(np.random.default_rng(0), n) if name == "Friedman" else simulate(n, 5)


def _installed_release(folder):
    """It shares this environment's numpy and pandas, so that only rfinfer differs."""
    target, archive = folder / "release", folder / "release.tar"
    if not target.exists():
        export = ["git", "archive", "--prefix=rfinfer/", "-o", archive, RELEASE_COMMIT]
        subprocess.run(export, cwd=ROOT, check=True)
        options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--target", target]
        subprocess.run([sys.executable, "-m", "pip", "install", *options, archive], check=True)
    return target
