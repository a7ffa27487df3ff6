"""What each step of the default test earns: its level and power with that step switched off."""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from unittest.mock import patch

from studies import harness
from studies.calibration import run
from studies.calibration.catalogue import BY_NAME, PROBLEMS

TABLE = Path(__file__).with_name("ablation.csv")
_STRICT = "rfinfer.adjustment.strict"


def _nothing(*_, **__):
    return None


def _none_found(*_, **__):
    return []


def _off(kind):
    """The looks choose no shape of this kind."""
    return f"rfinfer.calibrated.look.{kind}", _none_found


# Each step, and what stands in for it.
STEPS = {
    "Nothing": None,
    "Noise weights": ("rfinfer.adjustment.noise.precisions", _nothing),
    "Tensors": (f"{_STRICT}.tensors.Tensors.propose", _nothing),
    "Ridges": (f"{_STRICT}.ridges.propose", _nothing),
    "Boxes": (f"{_STRICT}.boxes.propose", _nothing),
    "Shrinking codes": (f"{_STRICT}.strict.with_codes_shrunk", lambda terms, *_: terms),
    "Predicting the feature": ("rfinfer.adjustment.Adjuster._to_predict", _none_found),
    "The light look": ("rfinfer.calibrated.method._CLEARED", 2),
    "Tukey's shape": _off("multiplied"),
    "Pairs' products": _off("best_products"),
    "The search": ("rfinfer.calibrated.look.search", _nothing),
    "Looking again": ("rfinfer.calibrated.looking_again._MOST_ROUNDS", 0),
    "The gate": ("rfinfer.calibrated.looking_again._is_explained", lambda *_: True),
    "Boosting": (f"{_STRICT}.learner.Learner.boost", _nothing),
}
# Each column's problems, and the data sets of each.
COLUMNS = {
    "Proxy nulls": ([p for p in PROBLEMS if p.kind == "proxy null"], 5),
    "Hardest nulls": ([p for p in PROBLEMS if p.kind == "hardest null"], 20),
    "Faint modifier": ([BY_NAME["faint modifier"]], 40),
    "Planted effects": ([BY_NAME["real draw: planted"]], 40),
    "Real interactions": ([p for p in PROBLEMS if p.kind == "additivity"], 30),
    "Hidden effects": ([p for p in PROBLEMS if p.kind == "hidden"], 5),
}


def switched_off(step):
    return patch(*STEPS[step]) if STEPS[step] else nullcontext()


def _run(column, problem, seed, replicates):
    data_sets = run.drawn(run.own_stream, seed, problem.name, replicates)
    pvalues = {}
    for step in STEPS:
        with (
            switched_off(step),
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
