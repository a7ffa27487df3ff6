"""Test every feature, or every pair or triple, given the rest."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from . import limits
from .calibrated.search import pair_scores
from .data import Dataset, describe_data
from .errors import DataError, Doubt, OptionError, kind_of, listed, shown, warn
from .formula import Hypothesis, Variable
from .grid.entangled import entangled_groups
from .grid.support import cells_in_a_screen, overlap_in_a_screen
from .model_hypothesis import fitted_to
from .options import TestOptions
from .paper.ensemble import Ensemble
from .paper.method import CAUTION
from .parallel import SERIAL, Runner, one_blas_thread
from .results import Screen, TestResult
from .results.report import as_warnings
from .results.screen import Group, Row, checked_adjustment
from .results.verdicts import ASSUMPTION
from .session import Session

Term = tuple[tuple[Variable, ...], ...]  # groups of features, one of which each function lacks

_NULLS = {
    1: "the feature adds nothing, given the rest",
    2: "the pair does not interact, given the rest",
}


def choose_terms(
    data: Dataset, free: Sequence[Variable], chosen: Any, order: int, top: int | None
) -> list[Term]:
    """The `chosen` terms, as "a:b" or ("a", "b"), or else all of the given order."""
    if order > len(free):
        raise OptionError(
            f"order={order} needs that many features, and the model has {len(free)} to test. "
            "Fit a model with more features, or lower order."
        )
    if top is not None and order != 2:
        raise OptionError(f"top={top} ranks pairs, but order={order}. Leave one of them out.")
    if chosen is None:
        count = min(math.comb(len(free), order), top or math.inf)
        remedy = "Choose the terms to test, lower order, or test the best pairs with top=50."
        limits.check(int(count), limits.SCREEN_TESTS, "tests", remedy)
        return list(itertools.combinations([(variable,) for variable in free], order))

    items = chosen if isinstance(chosen, list | tuple) else [chosen]
    if order > 1 and len(items) == 1 and isinstance(items[0], str) and ":" not in items[0]:
        first = data.variable_of(items[0], "The screen")
        partners = itertools.combinations([v.name for v in free if v != first], order - 1)
        items = [(first.name, *others) for others in partners]
    terms: dict[frozenset[Variable], Term] = {}
    for item in items:
        names = item if isinstance(item, list | tuple) else [item]
        if isinstance(item, str) and order > 1:
            names = [name.strip() for name in item.split(":")]
        named = tuple(data.variable_of(name, "The screen") for name in names)
        if (
            not len(named)
            == len(set(named) & set(free))
            == (order if order > 1 else len(named) or 1)
        ):
            raise OptionError(
                f"The term {shown(item)} must name {order if order > 1 else 'some'} different "
                f'features from {listed(v.name for v in free)}. Write a pair as "a:b", and set '
                "order for others."
            )
        terms[frozenset(named)] = tuple(zip(named)) if order > 1 else (named,)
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
    top: int | None,
) -> Screen:
    checked_adjustment(adjust)
    data, order = session.data, len(terms[0])
    tested = (
        terms if top is None or top >= len(terms) else _most_promising(session, terms, top, options)
    )
    test = partial(screen_row, session, ensemble, free, options, 0.05 / len(terms))
    grouped = _entangled(session, free, terms) if options.method == "calibrated" else {}
    _do_shared_work(session, tested, options, runner)
    tasks = [*grouped, *tested]  # groups are slow, so they should not come last
    found = runner.map(test, tasks, "Testing", holds_gil=ensemble is None)
    by_term = dict(zip(tasks, found, strict=True))
    rows = [by_term.get(term) or Row(_names(term), was_skipped=True) for term in terms]
    doubts = overlap_in_a_screen(data, session.ranks, free, [g for term in tasks for g in term])
    if len(sparse := [row.term for row in rows if "sparse cells" in map(kind_of, row.doubts)]) > 1:
        doubts.append(cells_in_a_screen(sparse))
        rows = [row._replace(doubts=_without("sparse cells", row.doubts)) for row in rows]

    null = _NULLS.get(order, f"there is no {order}-way interaction, given the rest")
    facts = {"Null hypotheses": f"for each term, {null}", **describe_data(data)}
    if options.at:
        facts["Held at"] = ", ".join(f"{name} = {value}" for name, value in options.at.items())
    if options.assume:
        facts["Assumption"] = ASSUMPTION
    if len(tested) < len(terms):
        facts["Tested"] = (
            f"the {len(tested):,} most promising of {len(terms):,} pairs. The adjustment counts "
            "the others as not rejected."
        )
    notes = as_warnings(data.doubts)
    if options.method != "calibrated":
        notes += [
            CAUTION,
            "An effect size is the typical distance from the null. It is likely low.",
        ]
    screen = Screen(
        rows,
        method=options.method,
        adjust=adjust,
        seed=session.seed,
        facts=facts,
        notes=notes,
        groups=[Group(by_term[term], members) for term, members in grouped.items()],
        doubts=doubts,
        additive=_additivity(session, free, options, runner) if order == 2 else None,
    )
    for doubt in screen.warnings:
        warn(doubt)
    return screen


def _additivity(
    session: Session, free: Sequence[Variable], options: TestOptions, runner: Runner
) -> TestResult | None:
    """The default test that no features interact, if the data can answer that."""
    if options.method != "calibrated" or len(free) < 3:  # or it is the one pair's own test
        return None
    null = fitted_to(session.data, Hypothesis.build(session.data.response, free, zip(free)))
    own_grid = replace(options, grid=None, grid_weights=None)
    try:
        return session.test(null, own_grid, runner, companions=())
    except DataError:
        return None


def _do_shared_work(
    session: Session, terms: Sequence[Term], options: TestOptions, runner: Runner
) -> None:
    """Learn the response and each feature once, so that other processes receive them done."""
    if options.method != "calibrated" or options.at:
        return
    data = session.data
    alone = {data.column_of(group[0].name) for term in terms for group in term if len(group) == 1}
    complete = [column for column in sorted(alone) if data.observed([column]).all()]
    with one_blas_thread(), suppress(DataError):  # each test reports that for itself
        session.calibrated.adjuster(options.assume).prepare(complete, len(terms[0]), runner)


def _entangled(
    session: Session, free: Sequence[Variable], terms: Sequence[Term]
) -> dict[Term, tuple[int, ...]]:
    """Groups of the features that are tested alone, each with its members' places."""
    data, place_of = session.data, {term: place for place, term in enumerate(terms)}
    if len(terms[0]) > 1:
        return {}
    groups: dict[Term, tuple[int, ...]] = {}
    with one_blas_thread():
        linked = entangled_groups(session.ranks, sorted(data.column_of(v.name) for v in free))
    for columns in linked:
        members = [v for v in free if data.column_of(v.name) in columns and ((v,),) in place_of]
        if len(members) > 1 and (tuple(members),) not in place_of:
            groups[(tuple(members),)] = tuple(place_of[((v,),)] for v in members)
    return dict(sorted(groups.items(), key=lambda item: item[1]))


def _most_promising(
    session: Session, pairs: Sequence[Term], top: int, options: TestOptions
) -> list[Term]:
    column_of = {transform.variable: c for c, transform in enumerate(session.data.transforms)}
    with one_blas_thread():
        method = session.calibrated
        columns = [[column_of[v] for (v,) in pair] for pair in pairs]
        scores = pair_scores(method.adjuster(options.assume).unrestricted, method.menus, columns)
    return [pairs[place] for place in np.sort(np.argsort(-scores, kind="stable")[:top]).tolist()]


def _without(kind: str, doubts: Sequence[str]) -> tuple[str, ...]:
    return tuple(doubt for doubt in doubts if kind_of(doubt) != kind)


def _names(term: Term) -> tuple[str, ...]:
    return tuple(" + ".join(variable.name for variable in group) for group in term)


def screen_row(
    session: Session,
    ensemble: Ensemble | None,
    free: Sequence[Variable],
    options: TestOptions,
    level: float,
    term: Term,
) -> Row:
    """No function may involve all of the term's groups: each component lacks one."""
    named = [variable for group in term for variable in group]
    features = [*named, *(variable for variable in free if variable not in named)]
    components = [[v for v in features if v not in left_out] for left_out in reversed(term)]
    hypothesis, names = Hypothesis.build(session.data.response, features, components), _names(term)
    try:
        # A screen tests its own groups, and most of its pairs may be inseparable.
        companions = ["smooth"] * (len(term) == 1)
        null = fitted_to(session.data, hypothesis)
        result = session.test(null, options, SERIAL, ensemble, companions, level)
    except DataError as error:
        return Row(names, doubts=(f"{':'.join(names)} was not tested. {error}",))
    doubts = tuple(
        doubt.about(":".join(names))
        if isinstance(doubt, Doubt) and doubt.kind == "tentative"
        else doubt
        for doubt in _without("overlap", session.new_doubts(result))  # said once for the screen
    )
    return Row(
        names, result.statistic, result.df, result.effect_size, result.pvalue, doubts, result
    )
