"""Test every feature, or every pair or triple, given the rest."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from . import limits
from .data import Dataset
from .errors import DataError, OptionError, listed, shown, warn
from .formula import Hypothesis, Variable
from .options import TestOptions, whole_number
from .paper.ensemble import Ensemble
from .paper.method import CAUTION
from .parallel import SERIAL, Runner
from .results import Screen
from .results.report import as_warnings, describe_data
from .results.screen import Row, checked_adjustment
from .session import Session

Term = tuple[Variable, ...]

_NULLS = {
    1: "the feature adds nothing, given the rest",
    2: "the pair does not interact, given the rest",
}


def choose_terms(data: Dataset, free: Sequence[Variable], chosen: Any, order: Any) -> list[Term]:
    """The `chosen` terms, as "a:b" or ("a", "b"), or else all of the given order."""
    order = whole_number("order", order, 1)
    if order > len(free):
        raise OptionError(
            f"order={order} needs that many features, and the model has {len(free)} to test. "
            "Fit a model with more features, or lower order."
        )
    if chosen is None:
        remedy = "Choose the terms to test, or lower order."
        limits.check(math.comb(len(free), order), limits.SCREEN_TESTS, "tests", remedy)
        return list(itertools.combinations(free, order))

    terms: dict[frozenset[Variable], Term] = {}
    for item in chosen if isinstance(chosen, list | tuple) else [chosen]:
        names = item if isinstance(item, list | tuple) else [item]
        if isinstance(item, str) and order > 1:
            names = [name.strip() for name in item.split(":")]
        term = tuple(data.variable_of(name, "The screen") for name in names)
        if not len(term) == len(set(term) & set(free)) == order:
            raise OptionError(
                f"The term {shown(item)} must name {order} different features from "
                f'{listed(v.name for v in free)}. Write a pair as "a:b", and set order for others.'
            )
        terms[frozenset(term)] = term
    if not terms:
        raise OptionError(f"The list of terms is {shown(chosen)}. Name some, or leave it out.")
    return list(terms.values())


def run_screen(
    session: Session,
    ensemble: Ensemble | None,
    free: Sequence[Variable],
    terms: Sequence[Term],
    options: TestOptions,
    adjust: str,
    runner: Runner,
) -> Screen:
    checked_adjustment(adjust)
    data, order = session.data, len(terms[0])
    test = partial(_test_term, session, ensemble, free, options)
    # The first test does the shared work here, so that other processes receive it done.
    rows = [test(terms[0]), *runner.map(test, terms[1:], "Testing", holds_gil=ensemble is None)]
    null = _NULLS.get(order, f"there is no {order}-way interaction, given the rest")
    facts = {"Null hypotheses": f"for each term, {null}", **describe_data(data)}
    if options.at:
        facts["Held at"] = ", ".join(f"{name} = {value}" for name, value in options.at.items())
    notes = as_warnings(data.doubts)
    notes += [] if options.method == "calibrated" else [CAUTION]
    notes.append("Effect sizes are RMS departures, corrected for noise. Smoothing shrinks them.")
    screen = Screen(
        rows, method=options.method, adjust=adjust, seed=session.seed, facts=facts, notes=notes
    )
    for doubt in screen.warnings:
        warn(doubt)
    return screen


def _test_term(
    session: Session,
    ensemble: Ensemble | None,
    free: Sequence[Variable],
    options: TestOptions,
    term: Term,
) -> Row:
    """No function may involve all of the term's features: each component lacks one."""
    features = [*term, *(variable for variable in free if variable not in term)]
    components = [[v for v in features if v != left_out] for left_out in reversed(term)]
    hypothesis = Hypothesis.build(session.data.response, features, components)
    names = tuple(variable.name for variable in term)
    try:
        result = session.test(hypothesis, options, SERIAL, ensemble)
    except DataError as error:
        return Row(names, doubts=(f"{':'.join(names)} was not tested. {error}",))
    doubts = session.new_doubts(result)
    return Row(names, result.statistic, result.df, result.effect_size, result.pvalue, doubts)
