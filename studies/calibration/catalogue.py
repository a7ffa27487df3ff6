"""Every problem in the calibration study."""

from studies.calibration import designs, draws, hidden, proxies, real, scenarios

PROBLEMS = [
    *scenarios.SCENARIOS,
    *proxies.PROBLEMS,
    *real.PROBLEMS,
    *draws.PROBLEMS,
    *hidden.PROBLEMS,
    *designs.PROBLEMS,
]
BY_NAME = {problem.name: problem for problem in PROBLEMS}
