"""Decide whether the data can support a test at all."""

import json
from collections.abc import Sequence

import numpy as np

from ..data import Dataset
from ..errors import DataError, Doubt, listed, spelt
from ..formula import Hypothesis, Variable
from .density import rows_in_category_cells
from .entangled import entangled_groups
from .grid import Grid
from .ranks import Ranks

_NO_OVERLAP = 1 - 1e-8
_NEARLY_ALL = 0.95
_FEW_ROWS = 50
_FEW_ROWS_PER_CELL = 5
_FEW_EVENTS = 15
_FEWEST_SETTINGS = 10
_MOST_CASES = 4  # that one warning spells out


def doubts_about_support(
    hypothesis: Hypothesis, data: Dataset, ranks: Ranks, grid: Grid
) -> list[str]:
    """Reasons to distrust the test. Raises if one feature is a function of the others."""
    tested = hypothesis.tested_factors
    doubts = _overlap(data, ranks, grid, tested)
    for factor in tested:
        doubts += _categories_in_few_clusters(data, grid.columns[factor])
    if _observations(data) < _FEW_ROWS:
        rows = data.n_observations
        doubts.append(f"There are only {rows} rows, so the p-value is rough and power low.")
    is_tallied = _observations(data) > data.n_observations  # then a row is a whole cell
    if not is_tallied and any(ranks.n_categories[grid.columns[factor][0]] for factor in tested):
        doubts += _thin_cells(data, ranks, grid, tested)
    if (rarer := _events(data)) < _FEW_EVENTS:
        what = "differ from the commonest response" if data.spells is None else "have the event"
        rows_or_trials = "rows" if data.trials is None else "trials"
        doubts.append(f"Only {rarer} {rows_or_trials} {what}, so the p-value is rough.")
    return doubts


def _observations(data: Dataset) -> float:
    """Trials, or the events that a table counts, if they are many times its rows."""
    held = data.y if data.family_type.counts_events else data.trials
    total = 0 if held is None else held @ data.copies
    return total if total >= _FEW_ROWS_PER_CELL * data.n_observations else data.n_observations


def _events(data: Dataset) -> float:
    """How many rows or trials have another outcome than the commonest, if outcomes are counted."""
    y, copies = data.y, data.copies
    if data.trials is not None:
        return round(min(y * copies @ data.trials, (1 - y) * copies @ data.trials))
    if data.spells is not None or _observations(data) > data.n_observations:
        return round(y @ copies)
    if not data.family_type.has_events and not np.isin(y, (0, 1)).all():
        return np.inf
    return round(copies.sum() - np.bincount(np.unique(y, return_inverse=True)[1], copies).max())


def overlap_in_a_screen(
    data: Dataset, ranks: Ranks, free: Sequence[Variable], groups: Sequence[Sequence[Variable]]
) -> list[str]:
    """One warning for all the tested features that others nearly determine."""
    columns = sorted(data.column_of(variable.name) for variable in free)
    tested = {data.column_of(variable.name) for group in groups for variable in group}
    together = [{data.column_of(variable.name) for variable in group} for group in groups]
    joined = [
        linked
        for linked in map(set, entangled_groups(ranks, columns, _NEARLY_ALL))
        if linked & tested and not any(linked <= group for group in together)
    ]
    if not joined:
        return []
    sets = [[v.name for v in free if data.column_of(v.name) in linked] for linked in joined]
    in_r = ", ".join(f"c({json.dumps(names, ensure_ascii=False)[1:-1]})" for names in sets)
    call = spelt(
        python=f"model.significance({sets})", r=f"forest_significance(model, list({in_r}))"
    )
    return [
        f"There is almost no overlap among {', or among '.join(map(listed, sets))}: some nearly "
        "follow from the others, so each can look unimportant given the rest. To test them "
        f"together, run {call}."
    ]


def cells_in_a_screen(terms: Sequence[str]) -> str:
    """One warning for all the terms whose tests have empty or thin cells."""
    return (
        f"For {listed(terms)}, some combinations of categories never occur or have fewer than "
        f"{_FEW_ROWS_PER_CELL} rows, so the data say little there. Merge categories if you can."
    )


def _overlap(data: Dataset, ranks: Ranks, grid: Grid, tested: list[int]) -> list[str]:
    explained = []
    for own in [grid.columns[factor] for factor in tested if len(grid.columns) > 1]:
        others = sorted(c for columns in grid.columns for c in columns if c not in own)
        shares = [ranks.share_explained(column, others) for column in own]
        if min(shares) > _NO_OVERLAP:
            culprits = _fewest_that_explain(ranks, own[0], others, _NO_OVERLAP)
            raise _cannot_answer(data, own[0], culprits, spare=len(tested) > 1)
        explained += [
            (column, share, others)
            for column, share in zip(own, shares, strict=True)
            if share > _NEARLY_ALL
        ]
    cases = [
        f"{data.features[column].name!r} ({share:.0%}) follows from "
        + _names(data, _fewest_that_explain(ranks, column, others, _NEARLY_ALL))
        for column, share, others in explained[:_MOST_CASES]
    ]
    if not cases:
        return []
    text = (
        f"There is almost no overlap: most of the variation in {_joined(cases, len(explained))}. "
        "The data say little about their separate effects. Leave one out, or group them."
    )
    return [Doubt("overlap", None, text)]


def replicated_settings(
    data: Dataset, ranks: Ranks, own: Sequence[int], others: Sequence[int]
) -> tuple[int, np.ndarray] | None:
    """A feature within whose values these never change, with each row's place among them.

    In a replicated experiment that is so of any dial, and the dials still vary freely from one
    setting to the next. Raises if it is a label such as a subject, or if these follow its order.
    """
    for other in others:
        count = len(ranks.distinct[other])
        if count > ranks.n_rows / 2 or any(len(ranks.distinct[c]) > count for c in own):
            continue
        _, first, place = np.unique(ranks.values[:, other], return_index=True, return_inverse=True)
        settings = ranks.values[first][:, list(own)]
        if all(
            (ranks.values[:, c] == s[place]).all() for c, s in zip(own, settings.T, strict=True)
        ):
            along = ranks.embed(own, ranks.locate_all(own, settings))
            is_erratic = np.mean(np.diff(along, axis=0) ** 2) > along.var(axis=0).mean()
            if data.features[other].labels or len(first) < _FEWEST_SETTINGS or not is_erratic:
                raise _cannot_answer(data, own[0], [other], spare=False)
            return other, place
    return None


def _joined(cases: list[str], count: int) -> str:
    more = f"; and likewise for {count - _MOST_CASES} more" if count > _MOST_CASES else ""
    return "; ".join(cases[:_MOST_CASES]) + more


def _fewest_that_explain(ranks: Ranks, column: int, others: list[int], share: float) -> list[int]:
    """Drop features, in ever smaller runs, while the rest still explain this `share`."""
    kept, size = others, len(others)
    while size > 1:
        size = (size + 1) // 2
        for run in [kept[start : start + size] for start in range(0, len(kept), size)]:
            rest = [other for other in kept if other not in run]
            if rest and ranks.share_explained(column, rest) > share:
                kept = rest
    return kept


def _cannot_answer(data: Dataset, column: int, culprits: list[int], spare: bool) -> DataError:
    """If the feature is not `spare`, it is the one in question, and another must go."""
    together = data.values[:, [column, *culprits]]
    dropped = data.transforms[column if spare else culprits[0]].variable.spelling
    if len(culprits) > 1 and _are_dummies(together):
        return DataError(
            f"The data cannot answer this: {_names(data, [column, *culprits])} are a full set of "
            "dummy columns, so each follows from the rest. Use the original column of categories "
            f"in their place, or leave one out, as with . - {dropped}."
        )
    return DataError(
        f"The data cannot answer this: {data.features[column].name!r} is a function of "
        f"{_names(data, culprits)} (a copy, or a nested category), so their effects cannot be "
        f"told apart. Leave one of them out, as with . - {dropped}."
    )


def _are_dummies(values: np.ndarray) -> bool:
    """Whether two-valued columns split the rows into as many kinds, each with its own column."""
    kinds = np.unique(values, axis=0)
    counts = [np.unique(column, return_counts=True)[1] for column in kinds.T]
    return len(kinds) == values.shape[1] and all(len(c) == 2 and c.min() == 1 for c in counts)


def _names(data: Dataset, columns: Sequence[int]) -> str:
    """Features in the order of the formula."""
    names = {data.features[column].name for column in columns}
    return listed(variable.name for variable in data.variables if variable.name in names)


def _categories_in_few_clusters(data: Dataset, columns: Sequence[int]) -> list[str]:
    if data.clusters is None:
        return []
    doubts = []
    for column in [column for column in columns if data.features[column].labels]:
        cells = np.unique(data.values[:, column].astype(np.intp) * data.n_units + data.clusters)
        fewest = np.unique(cells // data.n_units, return_counts=True)[1].min()
        if fewest < _FEW_ROWS_PER_CELL:
            doubts.append(
                f"A category of {data.features[column].name!r} occurs in only {fewest} of the "
                "clusters, so its effect can hardly be told from those clusters' own."
            )
    return doubts


def _thin_cells(data: Dataset, ranks: Ranks, grid: Grid, tested: list[int]) -> list[str]:
    counts = rows_in_category_cells(grid, ranks)
    lone = [own[0] for own in grid.columns if len(own) == 1 and ranks.n_categories[own[0]]]
    doubts: list[str] = []
    if (empty := np.mean(counts == 0)) > 0:
        text = (
            f"{empty:.0%} of the combinations of categories never occur, among "
            f"{_names(data, lone)}, and the test says nothing about them."
        )
        doubts.append(Doubt("sparse cells", None, text))
    occupied = counts[counts > 0]
    if cases := _rare_labels(data, ranks, [c for factor in tested for c in grid.columns[factor]]):
        doubts.append(
            f"Some categories have fewer than {_FEW_ROWS_PER_CELL} rows, so the data say little "
            f"there: {_joined(cases, len(cases))}. Correct or merge rare labels."
        )
    elif len(occupied) and (thin := np.mean(occupied < _FEW_ROWS_PER_CELL)) > 0:
        text = (
            f"{thin:.0%} of the category cells have fewer than {_FEW_ROWS_PER_CELL} rows (the "
            f"fewest is {occupied.min()}), so the data say little there. Merge categories of "
            f"{_names(data, lone)} if you can."
        )
        doubts.append(Doubt("sparse cells", None, text))
    return doubts


def _rare_labels(data: Dataset, ranks: Ranks, columns: list[int]) -> list[str]:
    cases = []
    for column in columns:
        feature = data.features[column]
        rare = ranks.distinct[column][ranks.counts[column] < _FEW_ROWS_PER_CELL]
        if feature.n_categories and len(rare):
            cases.append(f"{listed(feature.format(rare), 3)} in {feature.name!r}")
    return cases
