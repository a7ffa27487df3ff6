"""Every problem in the calibration study."""

from studies.calibration import (
    additivity,
    designs,
    draws,
    everyday,
    hardest,
    hidden,
    proxies,
    real,
    scenarios,
)

PROBLEMS = [
    *scenarios.SCENARIOS,
    *proxies.PROBLEMS,
    *real.PROBLEMS,
    *draws.PROBLEMS,
    *additivity.PROBLEMS,
    *hardest.PROBLEMS,
    *hidden.PROBLEMS,
    *designs.PROBLEMS,
    *everyday.PROBLEMS,
]
BY_NAME = {problem.name: problem for problem in PROBLEMS}
