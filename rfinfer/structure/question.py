"""Search for the form, judge each of its terms, and gather them into a result."""

import math
from functools import cache, partial

from ..errors import DataError, warn
from ..estimates import Call, Study
from ..options import TestOptions, whole_number
from ..parallel import Runner, one_blas_thread
from ..results import Structure, TestResult
from ..results.structure import Rescaled
from ..screens import screen_row
from ..session import Session
from ..views.structure import Interaction
from .evidence import Evidence, log_prior
from .form import Columns, Form, variables_in
from .rescaling import other_scales, reinforcement
from .search import Search
from .shares import Shares

_MUCH_LESS = 1 / 3  # of the interactions' share, on another scale


def structure(session: Session, call: Call, max_order: int) -> Structure:
    level, assume, runner = call.level, call.assume, call.runner
    options = TestOptions(assume=assume)
    n_features, alpha = len(session.data.features), 1 - level
    max_order = min(whole_number("max_order", max_order, 2), n_features)
    if n_features < 2:
        raise DataError(
            f"structure() needs two features or more, and the model has only "
            f"{session.data.features[0].name!r}. Fit a model with more."
        )
    session = session.observing(range(n_features))  # so that every form sees the same rows
    data, additive = session.data, Form(n_features)

    @cache
    def test(form: Form) -> TestResult:
        return session.test(form.hypothesis(data), options, runner, companions=())

    def names(term: Columns) -> tuple[str, ...]:
        return tuple(variable.name for variable in variables_in(data, term))

    with one_blas_thread():
        test(additive)  # which refuses what the data cannot answer
        evidence = Evidence(session.calibrated.adjuster(assume), max_order, runner)
        shares = Shares(call.study.of(data).adjuster(assume), level)
        search = Search(data, evidence, test, shares.is_close, alpha)
        form = search.simplest()

        terms, doubts = sorted(form.terms), [*session.new_doubts(test(additive))]
        alone = partial(screen_row, session, None, data.variables, options, alpha)
        tasks = [tuple(zip(variables_in(data, term))) for term in terms]
        interactions = []
        for term, row in zip(
            terms, runner.map(alone, tasks, "Testing", holds_gil=True), strict=True
        ):
            adjusted = min(row.pvalue / math.exp(log_prior(term, n_features, max_order)), 1.0)
            standins = [] if adjusted <= alpha else [*map(names, search.standins(form, term))]
            share = shares.of_term(form, term)
            interactions.append(
                Interaction(names(term), adjusted <= alpha, standins, *share, adjusted)
            )
            doubts += row.doubts * (adjusted <= alpha)

        rescaled, sign = None, 0
        if form.terms or not search.will_do(form):
            sign = reinforcement(test(additive), evidence.fit(additive), additive, alpha)
            rescaled = _rescaled(session, sign, shares, options, level, runner)
        found = Structure(
            interactions,
            data=data,
            additive=test(additive),
            fit=None if form.is_saturated else test(form),
            shares=[tuple(shares.left_out(own)) for own in (additive, form)],
            is_close=shares.is_close(form),
            reinforcement=sign,
            rescaled=rescaled,
            level=level,
            max_order=max_order,
            assume=assume,
            doubts=[*data.doubts, *doubts],
        )
    for doubt in doubts:
        warn(doubt)
    return found


def _rescaled(
    session: Session, sign: int, shares: Shares, options: TestOptions, level: float, runner: Runner
) -> Rescaled | None:
    """The first scale on which additivity is not rejected, or else interactions carry much less."""
    additive, tried = Form(len(session.data.features)), []
    for words, data in other_scales(session.data, sign):
        other = Session(data, session.forest, session.seed)
        pvalue = other.test(additive.hypothesis(data), options, runner, companions=None).pvalue
        share = Shares(Study(data, other.ranks).adjuster(options.assume), level).left_out(additive)
        tried.append(Rescaled(words, pvalue, *share))
        if pvalue > 1 - level:
            return tried[-1]
    best = min(tried, key=lambda scale: scale.estimate, default=None)
    return (
        best if best and best.estimate < _MUCH_LESS * shares.left_out(additive).estimate else None
    )
