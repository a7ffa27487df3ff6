"""Say in a summary what was estimated, and how to read it."""

from collections.abc import Mapping

import numpy as np

from ..views.quantity import Quantity
from ..views.words import in_words, percent
from .advice import call_to_plot
from .estimate_table import RATIOS, cells_of
from .verdicts import evidence_that

_MOST_FEATURES_NAMED = 12


def lead(
    quantity: Quantity, points: np.ndarray, estimates: Mapping[str, np.ndarray], level: float
) -> dict[str, str]:
    facts = {
        "Estimated": _estimated(quantity, points),
        "Adjusted for": in_words(quantity.adjusted_for, _MOST_FEATURES_NAMED) or "nothing else",
    }
    if quantity.kind == "contrast":
        facts["Result"] = _result(quantity, points, estimates, level)
    return facts


def reading(quantity: Quantity, level: float) -> list[str]:
    """Notes on what the numbers cover."""
    name, *by = (feature.name for feature in quantity.features)
    notes = []
    if quantity.kind == "effect":
        hint = "" if quantity.features[0].labels else ", adding a reference value"
        notes.append(
            f'Each {percent(level)} interval is for one mean. "All at once" covers every mean '
            "together. To compare values, do not look for overlap: use "
            f"{call_to_plot('contrast', name, *by)}{hint}."
        )
    elif quantity.family in RATIOS:
        notes.append(
            f"The {RATIOS[quantity.family]} is exp(estimate), with its {percent(level)} "
            "interval. A ratio of 1 means no difference."
        )
    if quantity.is_slope:
        notes.append(
            "An average slope can hide a curve, or a rise and a fall that cancel. "
            f"See {call_to_plot('effect', name, *by)}."
        )
    if quantity.adjusted_for:
        notes.append(
            f"If the effect varies with features other than {in_words([name, *by])}, this is an "
            f"average, weighted towards the rows where {name} is least predictable from the rest."
        )
    return [
        *notes,
        "These are associations. A feature that is not in the model could explain them.",
    ]


def _estimated(quantity: Quantity, points: np.ndarray) -> str:
    name, *by = (feature.name for feature in quantity.features)
    measure = quantity.measure
    if quantity.kind == "effect":
        text = f"the {measure} at each value of {in_words([name, *by])}"
        text += ", averaged over the other features" * bool(quantity.adjusted_for)
        return text + ", with the offset at zero" * quantity.has_offset
    text = f"the average slope: the change in the {measure} per {quantity.step} of {name}"
    if not quantity.is_slope:
        text = f"the difference in the {measure} ({quantity.comparison(points[:, 0])})"
    return text + "".join(f", at each value of {other}" for other in by)


def _result(
    quantity: Quantity, points: np.ndarray, estimates: Mapping[str, np.ndarray], level: float
) -> str:
    feature, *by = quantity.features
    if len(points) > 1:
        known = np.count_nonzero(~np.isnan(estimates["estimate"]))
        clear = np.count_nonzero((estimates["lower"] > 0) | (estimates["upper"] < 0))
        return (
            f"Zero lies outside {clear} of the {known} intervals. They and the p-values make no "
            "allowance for their number. An interval that holds zero does not show that there "
            "is no effect."
        )
    row = {name: values[0] for name, values in estimates.items()}
    estimate, interval, pvalue, *ratio = cells_of(quantity, row, level, row["se"]).values()
    claim = f"the {quantity.measure} "
    if quantity.is_slope:
        claim += f"rises or falls with {feature.name} on average"
    else:
        compared = feature.format(points[:, 0])[0]
        claim += f"differs between {feature.name} = {compared} and {quantity.baseline}"
    claim += "".join(f" at {other.name} = {other.format(points[:, 1])[0]}" for other in by)
    size = f"{estimate} ({percent(level)} interval {interval}), p-value {pvalue}"
    size += "".join(f"; {RATIOS[quantity.family]} {text}" for text in ratio)
    return f"{size}. {evidence_that(claim, row['pvalue'])}"
