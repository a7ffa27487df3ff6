"""Whether the effects would add up on another scale."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..calibrated.products import MULTIPLIED, multiplied
from ..data import Dataset
from ..estimates import Call, Study
from ..estimates.importance import Share
from ..options import TestOptions
from ..results import TestResult
from ..results.structure import Rescaled
from ..session import Session
from .form import Form
from .shares import Shares

_MUCH_LESS = 1 / 4  # of the interactions' share, or of the log of their p-value


def rescaled(session: Session, call: Call, additive: TestResult, whole: Share) -> Rescaled | None:
    """If the effects multiply, a scale that helps, or else the first that was tried.

    Interactions carry the `whole` share on the present scale.
    """
    form, options = Form(len(session.data.features)), TestOptions(assume=call.assume)
    found, sign = None, _reinforcement(session, call, additive)
    for words, data in _other_scales(session.data, sign):
        other = Session(data, session.forest, session.seed)
        test = other.test(form.hypothesis(data), options, call.runner, companions=None)
        if test.pvalue > min(1 - call.level, additive.pvalue**_MUCH_LESS):
            return Rescaled(words, test.pvalue, will_help=True)
        found = found or Rescaled(words, test.pvalue, will_help=False)
        if whole.lower > 0:  # many rows reject every scale, and one may still be far better
            shares = Shares(Study(data, other.ranks).adjuster(call.assume), call.level)
            if (share := shares.left_out(form)).estimate < _MUCH_LESS * whole.estimate:
                return Rescaled(words, test.pvalue, True, tuple(share))
        if _reinforcement(other, call, test) != -sign:  # or it went too far
            break
    return found


def _reinforcement(session: Session, call: Call, additive: TestResult) -> int:
    """1 if the additive fit's effects clearly reinforce one another, -1 if they damp, or else 0."""
    adjuster, tests = session.calibrated.adjuster(call.assume), additive._outcome.scales
    if not any(test.name == MULTIPLIED and test.pvalue <= 1 - call.level for test in tests):
        return 0
    membership = Form(len(session.data.features)).membership
    fit = adjuster.fitted(adjuster.within(membership, ()))
    shapes = (fit.off(one.at(fit.points) * fit.working.root) for one in multiplied(fit, membership))
    return int(np.sign(sum(shape @ fit.working.residuals[0] for shape in shapes)))


def _other_scales(data: Dataset, reinforcement: int) -> Iterator[tuple[str, Dataset]]:
    """Those that would straighten such effects, strongest first, as a user would write them."""
    family, y, name = data.family_type, data.y, data.response.spelling
    if data.is_tied_to_family or family.reads == "classes" or not reinforcement or y.min() < 0:
        return
    if not family.is_linear:
        if reinforcement < 0:
            yield 'family="gaussian"', data.with_family("gaussian")
    elif reinforcement < 0:
        yield f"I({name} * {name})", replace(data, y=(y / y.max()) ** 2)
    else:
        if y.min() > 0:
            yield f"log({name})", replace(data, y=np.log(y))
        yield f"sqrt({name})", replace(data, y=np.sqrt(y))
