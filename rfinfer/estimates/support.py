"""Which estimates the data support, and what to say of the others."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..data import Dataset, Feature
from ..data.spells import end_of_follow_up
from ..errors import listed
from .question import BULK, Question, has_levels, in_steps
from .scales import Estimated

_NEARBY = 0.1, 0.25  # of a feature's bulk, alone and beside another number
_BEYOND = 0.5  # of the response's range
_FEWEST_CLUSTERS = 2.05  # effective ones: two equal clusters alone are too few

FAR = "no rows lie near them"
DETERMINED = "the other features determine those values"
_LATE = "follow-up has ended by then"
_CARRIED = "one or two clusters carry them, and nothing shows how much such clusters vary by chance"
_BOTH_EMPTY = "neither side has any events, or the features predict them all, so any ratio fits"
_NO_MEAN = "a mean is not above zero, so it has no ratio"


def has_rows_nearby(data: Dataset, question: Question) -> np.ndarray:
    """Whether rows lie at each point's levels and on both sides of its numbers, and so for its
    reference."""
    both = np.nan_to_num(np.vstack([question.points, question.bases]), nan=np.inf)
    distinct, place = np.unique(both, axis=0, return_inverse=True)
    is_near = _is_near(data, question.columns, np.where(np.isinf(distinct), np.nan, distinct))
    return np.logical_and(*is_near[place].reshape(2, -1))


def reasons(data: Dataset, question: Question, found: Estimated, is_clustered: bool) -> np.ndarray:
    """Why each estimate must be left empty, or "" if it need not be."""
    law, errors = found.law, found.errors
    why = np.full(len(law.values), "", dtype=object)
    why[(errors.carriers < _FEWEST_CLUSTERS) & is_clustered] = _CARRIED
    why[~errors.is_determined] = DETERMINED
    why[found.is_unbounded] = _BOTH_EMPTY
    if data.family_type.is_linear and question.scale == "ratio":
        why[np.abs(errors.values) + errors.errors > 100] = _NO_MEAN
    elif data.family_type.is_linear:
        span = in_steps(data, question.column).std() if question.is_slope else 1
        why[law.errors * span > np.ptp(data.y)] = DETERMINED
    if question.times is not None:
        why[np.resize(question.times > end_of_follow_up(data), len(why))] = _LATE
    return why


def is_beyond_the_response(data: Dataset, question: Question, means: np.ndarray) -> np.ndarray:
    """Whether each adjusted mean is so far from every response that it must be an extrapolation."""
    is_mean = question.is_effect and not question.is_on_link and question.outcome is None
    if not is_mean or data.offset is not None:
        return np.zeros(len(means), dtype=bool)
    return np.abs(means - means.clip(data.y.min(), data.y.max())) > _BEYOND * np.ptp(data.y)


def about(features: Sequence[Feature], points: np.ndarray) -> str:
    """The first few points in words, after a colon. A lone slope has none."""
    named = [
        [f"{feature.name} = {text}" for text in feature.format(codes)]
        for feature, codes in zip(features, points.T, strict=True)
        if not np.isnan(codes).any()
    ]
    return f": {listed(map(', '.join, zip(*named, strict=True)), 3)}" if named else ""


def _is_near(data: Dataset, columns: list[int], points: np.ndarray) -> np.ndarray:
    is_number = np.array([not has_levels(data, column) for column in columns])
    values = data.values[:, columns]
    bulk = np.ptp(np.quantile(values, BULK, axis=0), axis=0)
    reach = np.where(bulk > 0, bulk, np.ptp(values, axis=0)) * _NEARBY[int(is_number.sum() > 1)]
    values, found = pd.DataFrame(values).drop_duplicates().to_numpy(), []
    for point in points:
        gaps = np.nan_to_num(values - point)
        alike = gaps[~gaps[:, ~is_number].any(axis=1)]
        is_inside = (alike >= 0).any(axis=0).all() and (alike <= 0).any(axis=0).all()
        found.append(is_inside and (np.abs(alike) <= reach).all(axis=1).any())
    return np.array(found)
