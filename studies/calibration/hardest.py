"""The hardest true nulls that we know."""

from functools import partial

from studies.calibration import everyday, real
from studies.calibration.problems import Problem

month = partial(
    real.null_on, source=("nycflights13", "weather", "temp"), tested=["month"], learner=real.boosted
)
PROBLEMS = [
    Problem("month, given the weather", "hardest null", partial(month, n=1000)),
    Problem("tangle", "hardest null", everyday.tangle),
]
