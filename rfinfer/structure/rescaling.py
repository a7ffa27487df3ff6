"""Whether the effects would add up on another scale."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..adjustment import Fit
from ..calibrated.products import MULTIPLIED, multiplied
from ..data import Dataset
from ..results import TestResult
from .form import Form


def reinforcement(additive: TestResult, fit: Fit, form: Form, alpha: float) -> int:
    """1 if the additive fit's effects clearly reinforce one another, -1 if they damp, or else 0."""
    is_clear = any(t.name == MULTIPLIED and t.pvalue <= alpha for t in additive._outcome.scales)
    if not is_clear or len(fit.coefficients) > 1:
        return 0
    shapes = [
        fit.off(s.at(fit.points) * fit.working.root) for s in multiplied(fit, form.membership)
    ]
    return int(np.sign(sum(shape @ fit.working.residuals[0] for shape in shapes)))


def other_scales(data: Dataset, reinforcement: int) -> Iterator[tuple[str, Dataset]]:
    """Those that would straighten such effects, each with what a user would write for it."""
    family, y, name = data.family_type, data.y, data.response.spelling
    if family.reads != "amounts" or data.offset is not None or data.trials is not None:
        return
    if not family.is_linear:
        if reinforcement:
            yield 'family="gaussian"', data.with_family("gaussian")
    elif reinforcement > 0:
        if y.min() > 0:
            yield f"log({name})", replace(data, y=np.log(y))
        if y.min() >= 0:
            yield f"sqrt({name})", replace(data, y=np.sqrt(y))
    elif reinforcement < 0 and y.min() >= 0:
        yield f"I({name} * {name})", replace(data, y=(y / y.max()) ** 2)
