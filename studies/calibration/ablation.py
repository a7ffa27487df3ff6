"""What each step of the default test earns: its level and power with that step switched off."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from unittest.mock import patch

from studies import harness
from studies.calibration import run
from studies.calibration.catalogue import PROBLEMS

TABLE = Path(__file__).with_name("ablation.csv")
_STRICT = "rfinfer.adjustment.strict"


def _nothing(*_, **__):
    return None


def _none_found(*_, **__):
    return []


# Each step, and what stands in for it.
STEPS = {
    "Nothing": None,
    "Noise weights": ("rfinfer.adjustment.noise.precisions", _nothing),
    "Tensors": (f"{_STRICT}.tensors.Tensors.propose", _nothing),
    "Ridges": (f"{_STRICT}.ridges.propose", _nothing),
    "Boxes": (f"{_STRICT}.boxes.propose", _nothing),
    "Predicting the feature": ("rfinfer.adjustment.Adjuster._to_predict", _none_found),
    "Looking again": ("rfinfer.calibrated.looking_again._MOST_ROUNDS", 0),
    "Boosting": (f"{_STRICT}.learner.Learner.boost", _nothing),
    "The search": ("rfinfer.calibrated.look.search", _nothing),
}
# Each column's problems, and the data sets of each.
COLUMNS = {
    "Proxy nulls": ([p for p in PROBLEMS if p.kind == "proxy null"], 2),
    "Hardest nulls": ([p for p in PROBLEMS if p.kind == "hardest null"], 5),
    "Real nulls": ([p for p in PROBLEMS if p.kind == "draw null"], 25),
    "Planted effects": ([p for p in PROBLEMS if p.name == "real draw: planted"], 25),
    "Hidden effects": ([p for p in PROBLEMS if "hidden" in p.kind and not p.is_null], 1),
}


def _run(column, problem, seed, replicates):
    data_sets = run.drawn(run.own_stream, seed, problem.name, replicates)
    pvalues = {}
    for step, stand_in in STEPS.items():
        with (
            patch(*stand_in) if stand_in else nullcontext(),
            patch("rfinfer.calibrated.verdict.doubts_about_drift", _none_found),  # for speed
        ):
            pvalues[column, step] = run.calibrated(problem, data_sets)["calibrated"]
    return pvalues


def jobs():
    for column, (problems, count) in COLUMNS.items():
        for problem in problems:
            yield harness.Job(problem.name, partial(_run, column, problem), count, 5)


if __name__ == "__main__":
    harness.main(list(jobs()), TABLE, __doc__)
