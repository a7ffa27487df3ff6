"""Say in a summary what was estimated, and how to read it."""

from collections.abc import Sequence

import numpy as np

from ..errors import spelt
from ..views.quantity import Quantity
from ..views.words import in_words, percent
from .advice import call_to_plot
from .estimate_part import Part
from .estimate_table import cells_of
from .verdicts import ALPHA, evidence_that

_MOST_FEATURES_NAMED = 12
_NEARLY_DETERMINED = 0.85
_NO_ALLOWANCE = (
    "They and the p-values make no allowance for their number. An interval that holds {} does not "
    "show that there is no effect."
)


def lead(part: Part, level: float) -> dict[str, str]:
    quantity = part.quantity
    facts = {
        "Estimated": _estimated(quantity, part.points),
        "Adjusted for": in_words(quantity.adjusted_for, _MOST_FEATURES_NAMED) or "nothing else",
    }
    if quantity.kind == "contrast":
        is_one = len(part.points) == 1 and not np.isnan(part.estimates["estimate"][0])
        if quantity.pairs is not None:
            facts["Result"] = _tally_of_pairs(part)
        else:
            facts["Result"] = _result(part, level) if is_one else _tally([part])
    return facts


def lead_of_a_table(parts: Sequence[Part]) -> dict[str, str]:
    quantity = parts[0].quantity
    return {
        "Estimated": (
            f"{'ratios of' if quantity.is_ratio else 'differences in'} the {quantity.measure}: for "
            "each level against the first, and for each number per unit, on average"
        ),
        "Adjusted for": "all the other features" if len(parts) > 1 else "nothing else",
        "Result": _tally(parts),
    }


def overlap(parts: Sequence[Part], assume: str | None) -> list[str]:
    """A note on the features that the others nearly determine."""
    shares = {
        part.quantity.features[0].name: part.redundancy
        for part in parts
        if part.redundancy > _NEARLY_DETERMINED
    }
    if not shares:
        return []
    named = (f"{name} ({min(share, 0.99):.0%})" for name, share in shares.items())
    smooth = spelt(python='assume="smooth"', r='assume = "smooth"')
    return [
        f"The other features nearly determine {in_words(named, 8)}. An estimate rests on the "
        "little variation that is left, so it is less sure, and depends more on the adjustment."
        + f" If the others act smoothly, {smooth} may narrow it."
        * (assume is None)
    ]


def reading(parts: Sequence[Part], is_table: bool, level: float) -> list[str]:
    """Notes on what the numbers cover."""
    quantity, notes = parts[0].quantity, []
    name, *by = (feature.name for feature in quantity.features)
    if quantity.kind == "effect":
        hint = "" if quantity.features[0].labels else ", adding a reference value"
        notes.append(
            f'Each {percent(level)} interval is for one value. "All at once" covers every value '
            "together. To compare values, do not look for overlap: use "
            f"{call_to_plot('contrast', name, *by)}{hint}."
        )
    elif quantity.link_ratio:
        notes.append(
            f"The {quantity.link_ratio} is exp(estimate), with its {percent(level)} "
            "interval. A ratio of 1 means no difference."
        )
    if proportional := quantity.words.proportional:
        notes.append(f"This takes the {proportional} to be proportional.")
    if any(part.quantity.is_slope for part in parts):
        curve = "each number's effect" if is_table else call_to_plot("effect", name, *by)
        notes.append(
            f"An average slope can hide a curve, or a rise and a fall that cancel. See {curve}."
        )
    if quantity.kind == "contrast":
        notes.append(
            "A contrast looks in one direction, and a test of the feature looks for any pattern. "
            "So a contrast can be clear where the test is not, and the reverse."
        )
    if quantity.adjusted_for and not is_table:
        notes.append(
            f"If the effect varies with features other than {in_words([name, *by])}, this is an "
            f"average, {_weighting(parts[0])}."
        )
    return [
        *notes,
        "These are associations. A feature that is not in the model could explain them.",
    ]


def _weighting(part: Part) -> str:
    quantity = part.quantity
    name, *by = (feature.name for feature in quantity.features)
    if part.averaging == "overlap":
        return f"weighted towards the rows where {name} is least predictable from the rest"
    if part.averaging == "local":
        return f"at each value of {name}, of its slope among the rows near there"
    if by and quantity.kind == "contrast":
        return f"over the rows at or near each value of {in_words(by)}"
    return "over all the rows"


def _estimated(quantity: Quantity, points: np.ndarray) -> str:
    name, *by = (feature.name for feature in quantity.features)
    measure = quantity.measure
    if quantity.kind == "effect":
        text = f"the {measure} at each value of {in_words([name, *by])}"
        text += ", averaged over the other features" * bool(quantity.adjusted_for)
        return text + ", with the offset at zero" * quantity.has_offset
    change = (
        "ratio of" if quantity.is_ratio else "change in" if quantity.is_slope else "difference in"
    )
    text = f"the average slope: the {change} the {measure} per {quantity.step} of {name}"
    if not quantity.is_slope:
        text = f"the {change} the {measure} ({quantity.comparison(points[:, 0])})"
    return text + f", at each value of {in_words(by)}" * bool(by)


def _tally(parts: Sequence[Part]) -> str:
    lower, upper = (
        np.hstack([part.estimates[end] for part in parts]) for end in ("lower", "upper")
    )
    null, word = (1, "one") if parts[0].quantity.is_ratio else (0, "zero")
    if not (known := np.count_nonzero(~np.isnan(lower))):
        return "The data give no estimate. The notes below say why."
    return (
        f"Intervals above {word}: {np.sum(lower > null)} of {known}. Below {word}: "
        f"{np.sum(upper < null)}. {_NO_ALLOWANCE.format(word)}"
    )


def _tally_of_pairs(part: Part) -> str:
    adjusted = part.estimates["pvalue_adjusted"]
    return (
        f"Pairs that differ at the {ALPHA} level: {np.sum(adjusted <= ALPHA)} of "
        f"{np.count_nonzero(~np.isnan(adjusted))}. The adjusted p-values (Tukey's) hold for all "
        "the rows together, and each interval for its own row."
    )


def _result(part: Part, level: float) -> str:
    quantity, row = part.quantity, {name: values[0] for name, values in part.estimates.items()}
    feature, *others = quantity.axes
    estimate, interval, pvalue, *ratio = cells_of(quantity, row, level, row["se"]).values()
    is_clear, is_up = row["pvalue"] <= ALPHA, row["estimate"] > quantity.is_ratio
    claim = f"the {quantity.measure} "
    if quantity.is_slope:
        verb = ("rises" if is_up else "falls") if is_clear else "changes"
        claim += f"{verb} with {feature.name} on average"
    else:
        own = f"{feature.name} = {feature.format(part.points[:, 0])[0]}"
        if is_clear:
            claim += f"is {'higher' if is_up else 'lower'} at {own} than at {quantity.baseline}"
        else:
            claim += f"differs between {own} and {quantity.baseline}"
    for other, codes in zip(others, part.points.T[1:], strict=True):
        claim += f", where {other.name} = {other.format(codes)[0]}"
    size = f"{estimate} ({percent(level)} interval {interval}), p-value {pvalue}"
    size += "".join(f"; {quantity.link_ratio} {text}" for text in ratio)
    return f"{size}. {evidence_that(claim, row['pvalue'])}"
