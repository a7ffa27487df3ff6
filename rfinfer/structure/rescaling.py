"""Whether the effects would add up on another scale."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..data import Dataset
from ..estimates import Call, Study
from ..estimates.importance import Share
from ..formula import Variable
from ..formula.variables import placeholder
from ..options import TestOptions
from ..results import TestResult
from ..results.structure import Rescaled
from ..session import Session
from .form import Form
from .shares import Shares

_MUCH_LESS = 1 / 4  # of the interactions' share, or of the log of their p-value
_LOG, _ROOT, _PLAIN, _SQUARE = 0.0, 0.5, 1.0, 2.0  # Tukey's ladder of powers
_WRITTEN = {_LOG: "log({0})", _ROOT: "sqrt({0})", _PLAIN: "{0}", _SQUARE: "I({0} * {0})"}
_BASES = {"log": np.e, "log2": 2.0, "log10": 10.0}


def rescaled(session: Session, call: Call, additive: TestResult, whole: Share) -> Rescaled | None:
    """If the effects multiply, a scale that helps, or else the first that was tried.

    Interactions carry the `whole` share on the present scale.
    """
    form, options = Form(len(session.data.features)), TestOptions(assume=call.assume)
    found, sign = None, additive._outcome.reinforcement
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
        if test._outcome.reinforcement != -sign:  # or it went too far
            break
    return found


def _other_scales(data: Dataset, reinforcement: int) -> Iterator[tuple[str, Dataset]]:
    """Those that would straighten such effects, strongest first, as a user would write them."""
    family = data.family_type
    if data.is_tied_to_family or family.reads == "classes" or not reinforcement:
        return
    if not family.is_linear:
        if reinforcement < 0:
            yield 'family="gaussian"', data.with_family("gaussian")
        return
    present, plain, y = _on_the_ladder(data.response, data.y)
    if reinforcement > 0:
        powers = [p for p in (_LOG, _ROOT) if p < present and (p or y.min() > 0)]
    elif present < _PLAIN:
        powers = [p for p in (_PLAIN, _ROOT) if p > present]
    else:
        powers = [_SQUARE] * (plain.code is None)
    for power in powers * bool(y.min() >= 0):
        values = (y / y.max()) ** power if power else np.log(y)
        yield _WRITTEN[power].format(plain.as_argument), replace(data, y=values)


def _on_the_ladder(response: Variable, y: np.ndarray) -> tuple[float, Variable, np.ndarray]:
    """The response's power of some plain variable, that variable, and a multiple of its values."""
    call = re.fullmatch(rf"(?:np\.)?(\w+)\({placeholder(0)}\)", response.code or "")
    if call and call[1] in _BASES:
        return _LOG, Variable.of_column(response.columns[0]), _BASES[call[1]] ** (y - y.max())
    if call and call[1] == "sqrt":
        return _ROOT, Variable.of_column(response.columns[0]), y**2
    return _PLAIN, response, y
