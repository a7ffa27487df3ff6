"""Read which features are asked about, and gather their importance into a result."""

from collections.abc import Iterable
from typing import Any

from ... import limits
from ...data import Dataset
from ...errors import OptionError, shown, spelt, warn
from ...grid.entangled import entangled_groups
from ...parallel import one_blas_thread
from ...results import Importance
from ..study import Call, Study
from .doubts import doubts_about
from .fits import Comparer
from .interval import Share

Columns = tuple[int, ...]


def importance(call: Call, features: Any) -> Importance:
    """For each of `features`, or for all. An inner list is left out together."""
    study, data = call.study, call.study.data
    everything = tuple(data.column_of(variable.name) for variable in data.variables)
    terms = _terms(data, [v.name for v in data.variables] if features is None else features)
    with one_blas_thread():
        groups = _entangled(study, everything, terms)
        tasks = list(dict.fromkeys(tuple(sorted(term)) for term in [*terms, *groups, everything]))
        studies = {task: study.by_setting(task) for task in tasks}
        shares: dict[Columns, Share] = {}
        scope: dict[str, str] = {}
        for own in dict.fromkeys(studies.values()):
            alike = [task for task in tasks if studies[task] is own]
            comparer = Comparer.of(own.adjuster(call.assume), call.level)
            found = call.runner.map(comparer.without, alike, "Leaving out", holds_gil=True)
            shares, scope = shares | dict(zip(alike, found, strict=True)), scope | own.scope
        leading = max((tuple(sorted(term)) for term in terms), key=lambda t: shares[t].estimate)
        adjuster = studies[leading].adjuster(call.assume)
        doubts = doubts_about(adjuster, leading[0])
        settings = scope | adjuster.describe(adjuster.unrestricted.df)
    if (n_used := len(adjuster.samples.learning.rows)) < data.n_observations:
        settings["Sample"] = f"{n_used:,} of the rows, at random. The intervals allow for that."

    def rows(some: list[Columns]) -> list[tuple[tuple[str, ...], float, float, float]]:
        return [
            (tuple(data.features[column].name for column in term), *shares[tuple(sorted(term))])
            for term in some
        ]

    for doubt in doubts:
        warn(doubt)
    return Importance(
        rows(terms),
        groups=rows(groups),
        together=rows([everything])[0],
        data=study.given,
        level=call.level,
        seed=call.seed,
        assume=call.assume,
        settings=settings,
        doubts=[*data.doubts, *doubts],
    )


def _terms(data: Dataset, features: Any) -> list[Columns]:
    def items(given: Any) -> list[Any]:
        is_many = isinstance(given, Iterable) and not isinstance(given, str)
        found = [*given] if is_many else [given]
        if not found or isinstance(given, dict | set | frozenset):  # which have no order
            example = spelt(python='["a", ["b", "c"]]', r='list("a", c("b", "c"))')
            raise OptionError(
                f"features={shown(features)} must be a list of names, in which an inner list is "
                f"a group, as in {example}. Leave it out for every feature."
            )
        return found

    terms: dict[frozenset[int], Columns] = {}
    for item in items(features):
        term = tuple(dict.fromkeys(data.column_of(name, "features") for name in items(item)))
        terms.setdefault(frozenset(term), term)
    limits.check(len(terms), limits.SCREEN_TESTS, "terms", "Ask about fewer at a time.")
    return list(terms.values())


def _entangled(study: Study, everything: Columns, terms: list[Columns]) -> list[Columns]:
    """The groups of entangled features that some term cuts through."""
    return [
        tuple(column for column in everything if column in group)
        for group in map(set, entangled_groups(study.ranks, sorted(everything)))
        if any(0 < len(group.intersection(term)) < len(group) for term in terms)
    ]
