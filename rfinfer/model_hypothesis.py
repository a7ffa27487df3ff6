"""Read a hypothesis that is put to a fitted model, and check any against its data."""

from dataclasses import replace

import numpy as np

from .data import Dataset
from .errors import DataError, FormulaError, OptionError, listed
from .formula import FOLLOW_UP, Formula, Hypothesis, Variable, parse


def hypothesis_for(data: Dataset, text: str, free: list[Variable]) -> Hypothesis:
    """Those `free` features that the text does not name join the conditioning set.

    `linear(log(a))` takes the place of the feature `a`. `data.with_derived` gives its values.
    """
    names = [variable.name for variable in data.variables]
    sources = [name for v in (data.response, *data.variables) for name in v.columns]
    columns = [*names, *sources, *data.design_terms.columns]
    parsed = parse(text, columns, [variable.name for variable in free])
    _refuse_changes(data, parsed)
    own = {variable: _feature_for(data, variable, parsed) for variable in parsed.features}
    # A feature can be named through its column, so . may have swept it in as well.
    named = {own[variable] for variable in own if variable not in parsed.swept}
    own = {v: f for v, f in own.items() if v not in parsed.swept or f not in named}
    used = [f if f in data.variables else data.variable_of(f.columns[0]) for f in own.values()]
    if held := [variable.name for variable in used if variable not in free]:
        raise OptionError(f"{listed(held)} is in both the hypothesis and at=. Choose one.")
    rest = [variable for variable in free if variable not in used]
    features = [*dict.fromkeys(own.values()), *rest]
    own[FOLLOW_UP] = FOLLOW_UP
    terms = [[*(own[v] for v in term if v in own), *rest] for term in parsed.terms]
    linear = list(dict.fromkeys(own[variable] for variable in parsed.linear if variable in own))
    if both := [v.name for v in linear if any(v in term for term in terms)]:
        raise FormulaError(f"{listed(both)} is both linear and in another term. Keep one.")
    return fitted_to(data, Hypothesis.build(data.response, features, terms, linear))


def fitted_to(data: Dataset, hypothesis: Hypothesis) -> Hypothesis:
    """The hypothesis with the data's design terms, if it is a question that they allow."""
    for feature, transform in zip(data.features, data.transforms, strict=True):
        labels = [label for label in feature.labels if label is not None]
        if transform.variable in hypothesis.linear and len(labels) > 2:
            raise DataError(
                f"linear({feature.name}) needs numbers, but it has {len(labels)} labels "
                f"({listed(labels)}). Write {transform.variable.spelling} as a plain term, which "
                "gives each label its own effect, or score the labels in a column of numbers."
            )
    if data.baselines is not None:
        _refuse_absorbed(data, data.baselines, hypothesis)
    return replace(hypothesis, design_terms=data.design_terms.spellings)


def _refuse_absorbed(data: Dataset, baselines: np.ndarray, hypothesis: Hypothesis) -> None:
    """Raise if the strata's baselines hold the very effect in question. Interactions are fine."""
    if not hypothesis.tested or not (hypothesis.is_proportional or len(hypothesis.components) == 1):
        return
    values = data.values[:, [data.column_of(variable.name) for variable in hypothesis.tested]]
    first_of_stratum = np.unique(baselines, return_index=True)[1][baselines]
    if (values == values[first_of_stratum]).all():
        raise DataError(
            f"The data cannot answer this: {listed(v.name for v in hypothesis.tested)} is the same "
            "throughout each stratum, whose own baseline hazard absorbs its effect. Leave out "
            "strata(), or test an interaction with partial()."
        )


def _refuse_changes(data: Dataset, parsed: Formula) -> None:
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
    if data.family != "cox":
        parsed.refuse_survival_terms()
    if new := [term for term in parsed.design.spellings if term not in data.design_terms.spellings]:
        raise FormulaError(
            f"The model has no {new[0]}. Offsets, strata, fixed effects and clusters cannot change "
            "once a model is fitted. Leave them out here, and give them to forest()."
        )


def _feature_for(data: Dataset, variable: Variable, parsed: Formula) -> Variable:
    """The model's feature of that name, or else a line that can be derived from one."""
    try:
        return data.variable_of(variable.name)
    except FormulaError:
        if variable not in parsed.linear or variable.code is None:
            raise
    numbers = {
        transform.variable.columns
        for feature, transform in zip(data.features, data.transforms, strict=True)
        if feature.kind == "number" and transform.variable.code is None
    }
    if variable.columns not in numbers or variable.categorical:
        raise FormulaError(
            f"linear({variable.name}) must be a feature of the model, or computed from one that "
            f"is a plain column of numbers. Fit a model with {variable.spelling} as a feature, "
            "or use forest_test()."
        )
    return variable
