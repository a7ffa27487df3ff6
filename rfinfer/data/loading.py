"""Turn a formula's variables and a table into a checked `Dataset`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, FormulaError, OptionError, kind_of, listed, warn
from ..families import FAMILIES
from ..formula import Formula, Variable
from ..formula.transforms import Transform
from . import anomalies, coordinates, ordering
from .clusters import read_clustering
from .dataset import FEWEST_ROWS, Dataset, size_in_rows
from .design import (
    StudyDesign,
    has_weight,
    read_counts,
    read_frequencies,
    read_offset,
    read_weights,
)
from .events import gaps_are_censored
from .exposure import doubts_about_offset
from .fixed_effects import check_family_absorbs, read_fixed, refuse_absorbed
from .reading import read_feature, read_response
from .response import encode_response, settled_family
from .rows import Rows
from .survival import read_baselines
from .table import Table


def load(
    formula: Formula,
    table: Table,
    namespace: Mapping[str, Any],
    *,
    family: str = "gaussian",
    design: StudyDesign | None = None,
    missing: str = "drop",
) -> Dataset:
    """Check and code the columns that `formula` uses, warning of anything doubtful."""
    design = design or StudyDesign()
    # These are given at once, since they may explain an error below.
    table_doubts = table.doubts()
    for doubt in table_doubts:
        warn(doubt)
    response = _checked_response(formula, table)
    offset_terms = tuple(map(Transform, design.offset_terms(formula)))
    if offset_terms and not FAMILIES[family].takes_offset:
        raise OptionError(
            f'family="{family}" has a log odds for each class, so one offset has no meaning. '
            f"Make {offset_terms[0].variable.name} a feature, or leave it out."
        )
    fixed_columns = formula.design.fixed
    check_family_absorbs(family, fixed_columns)
    rows = usable_rows(formula, table, namespace, design, missing, family)

    doubts: list[str] = []
    # Rows with no response cost nothing, but a gap in an event may mean that there was none.
    harmless = formula.survival.stop if formula.survival else response
    if rows.many_are_incomplete and not rows.are_lost_mainly_to(harmless.columns):
        doubts.append(rows.blame_gaps(formula.feature_columns))
    offset = read_offset(offset_terms, rows) if offset_terms else None
    y, trials, labels, spells, note, competing = read_response(
        formula, rows, family, offset, doubts
    )
    transforms = [Transform(variable) for variable in formula.features]
    features, coded = zip(
        *(read_feature(transform, formula, rows, doubts) for transform in transforms), strict=True
    )
    weights = None if design.weights is None else read_weights(design.weights, rows)
    names = design.coordinate_columns
    places = coordinates.read_places(names, rows) if names else None

    unordered = [feature.n_categories > 0 for feature in features]
    columns = ordering.column_order(coded, unordered, rows.copies)
    times = () if spells is None else spells.T
    by_row = [*(() if places is None else places.values.T), offset, trials, weights, *times]
    order = ordering.row_order(
        [coded[column] for column in columns],
        [unordered[column] for column in columns],
        rows.copies,
        [values for values in by_row if values is not None],
    )
    recoded = [features[column].renumbered(coded[column][order]) for column in columns]

    clustering, reach = read_clustering(design, rows, order, doubts), None
    if places is not None:
        places = coordinates.flattened(places._replace(values=places.values[order]), doubts)
        reach = coordinates.checked_reach(design.reach, places, names, clustering.clusters)
    baseline_terms = tuple(map(Transform, formula.design.baselines))
    baselines, baseline_labels = (
        read_baselines(baseline_terms, rows, order, y, doubts) if baseline_terms else (None, ())
    )
    fixed, fixed_labels = (
        read_fixed(fixed_columns, rows, order, doubts) if fixed_columns else (None, ())
    )
    if fixed is not None:
        for variable, values in zip(formula.features, coded, strict=True):
            refuse_absorbed(variable, values[order], fixed, fixed_columns)
    if design.frequencies is None:
        compared = [values for values in (y, *coded, offset, trials, *times) if values is not None]
        if baselines is not None:
            compared.append(baselines[order.argsort()])
        if not (design.cluster_columns or names):  # or they tell the rows apart
            doubts += anomalies.doubts_about_repeats(compared)
        if design.weights is not None and weights is not None:
            others = _other_columns(rows, design.weights)
            doubts += anomalies.doubts_about_weights(design.weights, weights, compared, others)
    frequencies = None if design.frequencies is None else rows.copies[order]
    if weights is not None:
        weights = weights[order] / np.average(weights[order], weights=frequencies)

    dataset = Dataset(
        response=response,
        response_labels=labels,
        variables=formula.features,
        features=tuple(feature for feature, _ in recoded),
        transforms=tuple(transforms[column] for column in columns),
        values=np.array([values for _, values in recoded]).T,
        source_rows=order,
        y=y[order],
        family=settled_family(family, labels),
        missing=missing,
        n_dropped=rows.n_incomplete,
        doubts=(),
        weights=weights,
        weights_column=design.weights,
        offset=None if offset is None else offset[order],
        offset_terms=offset_terms,
        trials=None if trials is None else trials[order],
        coordinates=None if places is None else places.values,
        coordinate_columns=names,
        coordinate_unit="own" if places is None else places.unit,
        reach=reach,
        n_weightless=table.n_rows - rows.n_incomplete - rows.count,
        frequencies=frequencies,
        frequencies_column=design.frequencies,
        strata_column=design.strata,
        spells=None if spells is None else spells[order],
        baselines=baselines,
        baseline_terms=baseline_terms,
        baseline_labels=baseline_labels,
        fixed=fixed,
        fixed_columns=fixed_columns,
        fixed_labels=fixed_labels,
        response_note=note,
        competing=competing,
        **clustering._asdict(),
    )
    for term in offset_terms:
        if found := doubts_about_offset(dataset, term.variable, read_offset([term], rows)[order]):
            # Against a wrong offset, ordinary responses look extreme.
            doubts = [doubt for doubt in doubts if kind_of(doubt) != "extremes"] + found
    for doubt in doubts:
        warn(doubt)
    return replace(dataset, doubts=(*formula.doubts, *table_doubts, *doubts))


def _checked_response(formula: Formula, table: Table) -> Variable:
    response = formula.checked_response()
    parts = formula.survival.parts if formula.survival else formula.counts or [response]
    variables = (*parts, *formula.features, *formula.removed)
    for name in (*(name for v in variables for name in v.columns), *formula.design.columns):
        table.require(name)
    used = set(formula.feature_columns)
    # The failures may be computed from a feature, and the time of entry may be one.
    for part in parts[-2:] if formula.survival else parts[:1]:
        if part.columns and used.issuperset(part.columns):
            raise FormulaError(
                f"The response column {listed(part.columns)} is on both sides of the ~. "
                "Remove it from the right."
            )
    names = [variable.name for variable in (response, *formula.features)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise FormulaError(f"{twice[0]!r} is both a column and a transform. Rename the column.")
    return response


def usable_rows(
    formula: Formula,
    table: Table,
    namespace: Mapping[str, Any],
    design: StudyDesign,
    missing: str,
    family: str,
) -> Rows:
    """The rows that are complete enough, and that carry some weight."""
    response = formula.checked_response()
    parts = formula.survival.parts if formula.survival else [response]
    event = formula.survival.event if formula.survival else None
    if event is not None and gaps_are_censored(event, table):
        parts = parts[:-1]
    variables = [
        *parts,
        *(() if missing == "keep" else formula.features),
        *formula.design.offsets,
        *formula.design.baselines,
    ]
    required = [name for variable in variables for name in variable.needed_columns]
    # A missing weight is an error, since dropping its row would undo the weighting.
    required += [*replace(design, weights=None, frequencies=None).columns, *formula.design.fixed]
    domain = None if design.weights is None else has_weight(design.weights, table)
    rows = Rows(table, namespace, required, missing, domain)
    if design.frequencies is not None:
        rows.frequencies = read_frequencies(design.frequencies, rows)
        rows.keep(rows.copies > 0)
    trials = counts = None
    if formula.counts:
        trials = read_counts(formula.counts, rows)[1]
        rows.keep(trials > 0)
        trials = trials[trials > 0]
    if FAMILIES[family].counts_events and 1 < rows.count < FEWEST_ROWS:
        with suppress(DataError):
            counts = encode_response(response, rows.evaluate(Transform(response))[0], family)[0]
    rows.size = size_in_rows(rows.copies, trials, counts)
    if rows.size >= FEWEST_ROWS:
        return rows

    problem = f"Too few rows: {rows.size} can be used" if rows.count else "There are no rows left"
    remedy = "Collect more data."
    if design.weights is not None and design.frequencies is None:
        remedy += f" If {design.weights!r} counts rows, give it as frequencies=, not weights=."
    if weightless := table.n_rows - rows.n_incomplete - rows.count:
        remedy = f"{weightless} rows have a zero weight or frequency, or no trials. Check those."
    if rows.n_incomplete > weightless:
        remedy = rows.blame_gaps(formula.feature_columns)
    raise DataError(f"{problem}, and at least {FEWEST_ROWS} are needed. {remedy}")


def _other_columns(rows: Rows, but: str) -> Iterator[np.ndarray]:
    for name in rows.table:
        if name != but:
            with suppress(ValueError, TypeError):  # a column that is not used may be unusable
                yield pd.factorize(rows.column(name))[0]
