"""Read a hypothesis that is put to a fitted model."""

from .data import Dataset
from .errors import FormulaError, OptionError, listed
from .formula import Hypothesis, Variable, parse


def hypothesis_for(data: Dataset, text: str, free: list[Variable]) -> Hypothesis:
    """Those `free` features that the text does not name join the conditioning set."""
    names = [variable.name for variable in data.variables]
    sources = [name for v in (data.response, *data.variables) for name in v.columns]
    parsed = parse(text, [*names, *sources], [variable.name for variable in free])
    if parsed.response is not None and parsed.response.name != data.response.name:
        raise FormulaError(
            f"The model's response is {data.response.name!r}, not {parsed.response.name!r}. "
            "Leave the response out, or fit another model."
        )
    if parsed.removed:
        raise FormulaError(
            f"{listed(v.name for v in parsed.removed)} cannot be removed from a fitted model. "
            "Hold it fixed with at=, or fit a model without it."
        )
    own = {variable: data.variable_of(variable.name) for variable in parsed.features}
    # A feature can be named through its column, so . may have swept it in as well.
    named = {own[variable] for variable in own if variable not in parsed.swept}
    own = {v: f for v, f in own.items() if v not in parsed.swept or f not in named}
    if held := [variable.name for variable in own.values() if variable not in free]:
        raise OptionError(f"{listed(held)} is in both the hypothesis and at=. Choose one.")
    rest = [variable for variable in free if variable not in own.values()]
    terms = [[*(own[v] for v in term if v in own), *rest] for term in parsed.terms]
    return Hypothesis.build(data.response, [*dict.fromkeys(own.values()), *rest], terms)
