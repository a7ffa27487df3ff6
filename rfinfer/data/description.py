"""Say how the data were read, for summaries."""

import numpy as np

from ..errors import shown
from ..formula import FOLLOW_UP
from .dataset import Dataset


def describe_data(data: Dataset) -> dict[str, str]:
    response = data.response.name
    if len(data.response_labels) == 2:
        other, modelled = data.response_labels
        response += f": the probability of {shown(modelled)} rather than {shown(other)}"
    whole = _before_splitting(data)
    facts = {
        "Response": response,
        "Scale": data.family_type.words.scale,
        "Rows": f"{whole.n_rows:,} used, {data.n_dropped:,} dropped for missing values",
    }
    if data.frequencies is not None:
        facts["Frequencies"] = f"{data.frequencies_column} ({whole.n_observations:,} rows in all)"
    if len(data.response_labels) > 2:
        facts["Classes"] = _describe_classes(data)
    if data.spells is not None:
        note = f" ({data.response_note})" if data.response_note else ""
        facts["Events"] = f"{data.y @ data.copies:,.0f}{note}"
    if data.baselines is not None:
        names = ", ".join(term.variable.name for term in data.baseline_terms)
        facts["Baseline hazards"] = f"{data.baselines.max() + 1:,} ({names})"
    if data.fixed is not None:
        terms = zip(data.fixed_labels, data.fixed_columns, strict=True)
        facts["Fixed effects"] = ", ".join(f"{len(labels):,} ({name})" for labels, name in terms)
    return facts | _describe_sampling(whole) | _describe_design(whole)


def _before_splitting(data: Dataset) -> Dataset:
    """One row for each of the table's, if `split_by_time` cut them into pieces."""
    if FOLLOW_UP not in data.variables:
        return data
    return data.subset(np.unique(data.source_rows, return_index=True)[1])


def _describe_classes(data: Dataset) -> str:
    labels = data.response_labels
    counts = np.bincount(data.y.astype(np.intp), data.copies, len(labels))
    classes = (f"{label!r} ({count:,.0f})" for label, count in zip(labels, counts, strict=True))
    return (" < " if data.family_type.is_ordered else ", ").join(classes)


def _describe_sampling(data: Dataset) -> dict[str, str]:
    facts = {}
    if data.groups is not None:
        facts["Clusters"] = f"{data.n_units:,} ({data.groups})"
        if data.crossed is not None:
            facts["Clusters"] += (
                f", crossed with {data.crossed.max() + 1:,} ({data.crossed_column})"
            )
        if data.strata is not None:
            facts["Clusters"] += ", within strata"
    if data.strata is not None:
        facts["Sampling strata"] = f"{data.strata.max() + 1:,} ({data.strata_column})"
    if data.weights is not None:
        effective = data.n_observations / np.average(data.weights**2, weights=data.frequencies)
        facts["Weights"] = f"{data.weights_column} (worth {effective:,.0f} equal rows)"
    if data.trials is not None:
        facts["Trials"] = f"{data.sizes.sum():,.0f} in all"
    if data.n_weightless:
        zero = "weight" if data.frequencies is None else "frequency or weight,"
        facts["Left out"] = f"{data.n_weightless:,} rows with a zero {zero} or no trials"
    return facts


def _describe_design(data: Dataset) -> dict[str, str]:
    """The reach is left to the test that settles it."""
    facts, options = {}, data.design_options()
    if data.offset is not None:
        facts["Offset"] = options["offset"]
    if options["time"] is not None:
        within = "" if data.groups is None else f", a series for each {data.groups}"
        facts["Time"] = options["time"] + within
    if options["space"] is not None:
        on_a_map = " (degrees, put on a flat map)" * (data.coordinate_unit == "degrees")
        facts["Space"] = ", ".join(options["space"]) + on_a_map
    if data.missing == "keep":
        facts["Missing values"] = _describe_gaps(data)
    return facts


def _describe_gaps(data: Dataset) -> str:
    counts = {f.name: ~data.observed([c]) @ data.copies for c, f in enumerate(data.features)}
    gaps = [f"{v.name} ({counts[v.name]:,.0f})" for v in data.variables if counts[v.name]]
    if not gaps:
        return "none in the features of these rows"
    return (
        f"kept as one more value of {', '.join(gaps)}. The null is about what was observed, "
        "and a partly missing confounder is only partly adjusted for."
    )
