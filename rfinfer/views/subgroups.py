"""Lay out a trial's table of subgroups, for its summary and its forest plot alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..families import FAMILIES
from ..saving import saved_as
from .quantity import Quantity
from .words import percent, short_pvalue


@saved_as("modifier")
class Modifier(NamedTuple):
    """Contrasts at coded `points`: the arm's value, the subgroup if any, and any class.

    `counts` is (estimate, 3, 2): in the subgroup, its compared arm and its reference arm, the
    people and their events.
    """

    quantity: Quantity
    points: np.ndarray
    estimates: dict[str, np.ndarray]
    counts: np.ndarray
    pvalue: float

    @property
    def name(self) -> str:
        return self.quantity.features[-1].name

    @property
    def shown(self) -> np.ndarray:
        """Each estimate and its limits. Differences of logs are shown as ratios."""
        values = np.array([self.estimates[name] for name in ("estimate", "lower", "upper")]).T
        return np.exp(values.clip(-200, 200)) if self.quantity.link_ratio else values

    def labels(self, axis: int) -> list[str]:
        return self.quantity.axes[axis].format(self.points[:, axis])


@dataclass(frozen=True)
class SubgroupsView:
    """Lines run down the page, each with a label and a text under each of the `headers`.

    `kinds` are "all" for all the rows, "modifier" for a heading with no estimate, and "subgroup".
    `cells` has a list for each header. The first `n_left` stand to the left of the intervals.
    `series` numbers each line's contrast from 0, and `sizes` are its share of the people.
    If it `is_ratio`, the values go on a log axis with a line at one, and else a line at zero.
    """

    title: str
    value_label: str
    caption: str
    is_ratio: bool
    labels: list[str]
    kinds: list[str]
    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    series: np.ndarray
    sizes: np.ndarray
    headers: list[str]
    cells: list[list[str]]
    n_left: int


def subgroups_view(
    whole: Modifier,
    modifiers: Sequence[Modifier],
    adjusted: np.ndarray,
    overall: float,
    level: float,
) -> SubgroupsView:
    quantity = whole.quantity
    is_ratio, left = quantity.is_ratio or bool(quantity.link_ratio), _left_columns(whole, whole)
    width = np.fmin.reduce(np.ptp(whole.shown, axis=1), initial=1 if is_ratio else np.inf) / 2
    lines: list[tuple[str, str, list[str], Sequence[float]]] = []
    for own, holm in zip([whole, *modifiers], [np.nan, *adjusted], strict=True):
        kind, labels = "all", ["All rows"] * len(own.points)
        if own is not whole:
            kind, labels = "subgroup", own.labels(1)
            pvalues = [
                f"{p:.2f}" if p >= 0.1 else short_pvalue(p) or "-" for p in (own.pvalue, holm)
            ]
            lines.append((own.name, "modifier", [*[""] * len(left), "", *pvalues], [np.nan] * 5))
        values = own.shown
        for row, texts in enumerate(zip(*_left_columns(own, whole).values(), strict=True)):
            series, share = row % len(whole.points), own.counts[row, 0, 0] / whole.counts[0, 0, 0]
            interval = "{} ({} to {})".format(*(_rounded(x, width) for x in values[row]))
            interval = "no estimate" if np.isnan(values[row, 0]) else interval
            label = "" if series else labels[row]
            lines.append((label, kind, [*texts, interval, "", ""], [*values[row], series, share]))

    labels, kinds, cells, numbers = map(list, zip(*lines, strict=True))
    estimate, lower, upper, numbered, sizes = np.array(numbers).T
    per, arm = f" per {quantity.step}" * quantity.is_slope, quantity.features[0].name
    is_of_links = quantity.scale in FAMILIES[quantity.family].scales_of_link
    measure = (quantity.words.ratio if is_of_links else "") or quantity.scale.replace(
        "link", "difference"
    )
    versus = "" if quantity.is_slope else f", against {quantity.baseline}"
    return SubgroupsView(
        title=f"Effect of {arm} on {quantity.response}{versus}",
        value_label=quantity.ratio_label + per if is_ratio else quantity.label,
        caption=(
            f"Does the effect vary with anything? p = {short_pvalue(overall)}. ".replace(
                "= <", "< "
            )
            + "Each p is for one modifier alone, and Holm's holds for them all. "
            f"Dotted lines mark the effect in all rows. {quantity.adjustment}"
        ),
        is_ratio=is_ratio,
        labels=labels,
        kinds=kinds,
        estimate=estimate,
        lower=lower,
        upper=upper,
        series=np.nan_to_num(numbered).astype(int),
        sizes=sizes,
        headers=[
            *left,
            f"{measure.capitalize()}{per} ({percent(level)} CI)",
            "p (interaction)",
            "p (Holm)",
        ],
        cells=[list(column) for column in zip(*cells, strict=True)],
        n_left=len(left),
    )


def _rounded(value: float, width: float) -> str:
    """To the second digit of the `width` of an interval, so that all lines have the same."""
    if not (1e-6 < width < 1e9 and abs(value) < 1e4 * max(width, 1)):
        return f"{value:.3g}"
    decimals = max(0, 1 - int(np.floor(np.log10(width))))
    return f"{value:.{decimals}f}" if round(value, decimals) else f"{value:.1g}"


def _left_columns(own: Modifier, whole: Modifier) -> dict[str, list[str]]:
    """What each line compares, where that varies, and the events and people in its two arms."""
    quantity, columns = own.quantity, {}
    subgroup, compared, reference = (
        [f"{n:.0f}" if np.isnan(events) else f"{events:.0f}/{n:.0f}" for n, events in counts]
        for counts in own.counts.swapaxes(0, 1)
    )
    unit = "n" if np.isnan(own.counts[0, 0, 1]) else "events/n"
    if quantity.outcome is not None:
        columns["Class"] = own.labels(-1)
    if quantity.is_slope:
        return columns | {unit: subgroup}
    name, *others = dict.fromkeys(whole.labels(0))
    if others:
        columns, name = {"Arm": own.labels(0)} | columns, "Arm"
    prefix = "" if quantity.features[0].labels or others else f"{quantity.features[0].name} = "
    return columns | {
        f"{prefix}{name} ({unit})": compared,
        f"{prefix}{quantity.baseline} ({unit})": reference,
    }
