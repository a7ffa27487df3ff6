"""Lay out every feature's contrasts, a row to each."""

from collections.abc import Mapping, Sequence

import numpy as np

from .axes import labelled_axis
from .estimate import EstimateView, Series
from .quantity import Quantity
from .words import percent

_MOST_ROWS = 80
_ROOM = 1.5  # standard deviations, which a step may span
_SECONDS_PER_DAY = 86_400

# A feature's quantity, points, estimates, and some of its rows.
Contrasts = tuple[Quantity, np.ndarray, Mapping[str, np.ndarray], np.ndarray]


def forest_view(features: Sequence[Contrasts], level: float) -> EstimateView:
    """Logs are drawn as ratios, and a slope is for a round step near its feature's spread."""
    first, labels, columns = features[0][0], [], []
    is_ratio = first.is_ratio or bool(first.link_ratio)
    for quantity, points, estimates, rows in features:
        values = np.array([estimates[name] for name in ("estimate", "lower", "upper")])
        feature, step = quantity.features[0], _step(quantity, rows[:, 0])
        with np.errstate(over="ignore", divide="ignore"):
            values = step * (np.log(values) if quantity.is_ratio else values)
            columns.append(np.exp(values.clip(-200, 200)) if is_ratio else values)
        per = f"per {step:,.10g}" + (f" day{'s' * (step != 1)}" if quantity.step == "day" else "")
        own = [per] * len(points)
        if not quantity.is_slope:
            own = [f"{text} vs {quantity.baseline}" for text in feature.format(points[:, 0])]
        own = [f"{feature.name}: {text}" for text in own]
        if (outcome := quantity.outcome) is not None:
            texts = outcome.format(points[:, -1])
            own = [f"{label}, {outcome.name} {t}" for label, t in zip(own, texts, strict=True)]
        labels += own

    estimate, lower, upper = np.hstack(columns)[:, :_MOST_ROWS]
    caption = f"Each is adjusted for all the others. Bars are {percent(level)} intervals."
    if len(labels) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} of {len(labels):,}. The table has them all."
    blank = np.full(len(estimate), np.nan)
    texts = [
        "no estimate" if np.isnan(row[0]) else "{} ({} to {})".format(*map(_short, row))
        for row in zip(estimate, lower, upper, strict=True)
    ]
    return EstimateView(
        kind="forest",
        title=f"Adjusted contrasts for {first.response}",
        value_label=first.ratio_label if is_ratio else f"Difference in {first.measure}",
        caption=caption,
        x=labelled_axis("", labels[:_MOST_ROWS]),
        legend_title="",
        series=[Series("", estimate, lower, upper, blank, blank, np.empty(0))],
        marks_zero=not is_ratio,
        is_ratio=is_ratio,
        texts=tuple(texts),
    )


def _step(quantity: Quantity, rows: np.ndarray) -> float:
    spread = rows.std() / (_SECONDS_PER_DAY if quantity.step == "day" else 1)
    if not (quantity.is_slope and spread):
        return 1.0
    step = float(10 ** np.floor(np.log10(_ROOM * spread)))
    return max(step, 1.0) if quantity.step == "unit" and not (rows % 1).any() else step


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:#.3g}".removesuffix(".")
