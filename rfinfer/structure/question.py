"""Search for the form, judge each of its terms, and gather them into a result."""

import math
from functools import partial

from ..errors import DataError, kind_of, warn
from ..estimates import Call
from ..estimates.importance import Share
from ..options import whole_number
from ..parallel import one_blas_thread
from ..results import Structure
from ..screens import screen_row
from ..session import Session
from ..views.structure import Interaction
from .evidence import log_prior
from .form import Columns, Form, variables_in
from .rescaling import rescaled
from .search import Search
from .shares import Shares

_ANSWERED_BY_STANDINS = ("overlap", "sparse cells")  # doubts about telling terms apart


def structure(session: Session, call: Call, max_order: int) -> Structure:
    n_features = len(session.data.features)
    max_order = min(whole_number("max_order", max_order, 2), n_features)
    if n_features < 2:
        raise DataError(
            "A structure needs two features or more, and the model has only "
            f"{session.data.features[0].name!r}. Fit a model with more."
        )
    session = session.observing(range(n_features))  # so that every form sees the same rows
    with one_blas_thread():
        shares = Shares(call.study.of(session.data).adjuster(call.assume), call.level)
        search, additive = Search(session, call, max_order, shares), Form(n_features)
        form = search.simplest()
        terms, doubts = _judged(session, call, search, form)
        whole, test = _left_out(search, additive), search.test(additive)
        doubts += [d for d in session.new_doubts(test) if kind_of(d) not in _ANSWERED_BY_STANDINS]
        doubts = list(dict.fromkeys(doubts))
        found = Structure(
            terms,
            data=session.data,
            additive=test,
            fit=None if form.is_saturated else search.test(form),
            shares=[tuple(whole), tuple(_left_out(search, form))],
            is_close=search.is_rejected(form) and shares.is_close(form),
            rescaled=rescaled(session, call, test, whole) if search.is_rejected(additive) else None,
            level=call.level,
            max_order=max_order,
            assume=call.assume,
            doubts=[*session.data.doubts, *doubts],
        )
    for doubt in doubts:
        warn(doubt)
    return found


def _left_out(search: Search, form: Form) -> Share:
    """Its interval reaches zero unless the test rejects, so that it never claims more than that."""
    share = search.shares.left_out(form)
    return share if search.is_rejected(form) else share._replace(lower=0.0)


def _judged(
    session: Session, call: Call, search: Search, form: Form
) -> tuple[list[Interaction], list[str]]:
    """Each term, tested as a screen would, and the doubts that bear on its status.

    Every candidate has a share of the level, so the search's choice among them costs nothing.
    """
    data, terms = session.data, sorted(form.terms)

    def names(term: Columns) -> tuple[str, ...]:
        return tuple(variable.name for variable in variables_in(data, term))

    alone = partial(screen_row, session, None, data.variables, search.options, search.alpha)
    tasks = [tuple(zip(variables_in(data, term))) for term in terms]
    found = []
    doubts: list[str] = []
    for term, row in zip(
        terms, call.runner.map(alone, tasks, "Testing", holds_gil=True), strict=True
    ):
        part = math.exp(log_prior(term, form.n_features, search.evidence.max_order))
        pvalue = min(row.pvalue / part, 1.0)
        is_needed = pvalue <= search.alpha
        standins = [] if is_needed else [*map(names, search.standins(form, term))]
        share = search.shares.of_term(form, term)
        found.append(Interaction(names(term), is_needed, standins, *share, pvalue))
        doubts += row.doubts if is_needed or math.isnan(pvalue) else ()
    return found, doubts
