"""An adjusted curve or a set of contrasts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data import Dataset
from ..views.estimate import EstimateView, estimate_view
from ..views.quantity import Quantity
from .estimate_table import estimate_table, rows_shown
from .estimate_words import lead, reading
from .report import Report, as_warnings, describe_data
from .reported import Reported


class Estimate(Reported):
    """The result of `Forest.effect` or `Forest.contrast`.

    Attributes
    ----------
    kind : {"effect", "contrast"}
    level : float
        The intervals' confidence level.
    nobs, seed : int
    version : str
    warnings : tuple of str
        Reasons to doubt the estimates. They also appear in the summary.
    """

    __module__ = "rfinfer"
    ROWS_KEPT_FOR_PLOTS = 1_000

    def __init__(
        self,
        *,
        kind: str,
        data: Dataset,
        columns: Sequence[int],
        discrete: Sequence[bool],
        shown_rows: np.ndarray,
        points: np.ndarray,
        reference: float | None,
        estimates: dict[str, np.ndarray],
        level: float,
        seed: int,
        settings: dict[str, str],
        doubts: Sequence[str],
        notes: Sequence[str],
    ):
        """`columns` are the feature and any `by`, and `points` their codes for each estimate.

        A contrast with no `reference` is a slope: per unit, or per day for times.
        """
        super().__init__()
        self.kind, self.level, self.nobs, self.seed = kind, level, data.n_rows, seed
        self.warnings = tuple(doubts)
        self._features = tuple(data.features[column] for column in columns)
        self._discrete, self._shown_values = (
            tuple(discrete),
            data.values[shown_rows][:, columns],
        )
        self._points, self._reference, self._estimates = points, reference, estimates
        self._response, self._family = data.response.name, data.family
        self._modelled_class = data.response_labels[1] if data.response_labels else None
        self._has_offset = data.offset is not None
        self._adjusted_for = tuple(
            v.name for v in data.variables if v.name not in {f.name for f in self._features}
        )
        self._data_facts, self._settings, self._notes = describe_data(data), settings, list(notes)

    def tidy(self) -> pd.DataFrame:
        """One row per estimate. One that the data cannot support is NaN.

        If a feature has the name of an estimate's column, that column gains an underscore.
        """
        pairs = zip(self._features, self._points.T, strict=True)
        frame = {}
        if self.kind == "contrast":
            labels = self._quantity.contrasts(next(pairs)[1])
            by_names = [feature.name for feature in self._features[1:]]
            frame["contrast" + "_" * ("contrast" in by_names)] = pd.Series(labels)
        frame |= {feature.name: feature.decode(codes) for feature, codes in pairs}
        for name, values in self._estimates.items():
            while name in frame:
                name += "_"
            frame[name] = pd.Series(values, copy=True)
        return pd.DataFrame(frame)

    def plot(self, ax: Any = None) -> Any:
        """Draw curves with bands and a rug, or points with intervals, and return the axes."""
        from ..plots import plot_estimate

        return plot_estimate(self._view(), ax)

    @property
    def _quantity(self) -> Quantity:
        return Quantity(
            self.kind,
            self._features,
            self._reference,
            self._response,
            self._modelled_class,
            self._family,
            self._has_offset,
            self._adjusted_for,
        )

    def _view(self) -> EstimateView:
        return estimate_view(
            self._quantity, self._points, self._estimates, self._shown_values, self.level
        )

    def _report(self) -> Report:
        quantity, points, level = self._quantity, self._points, self.level
        shown = rows_shown(quantity, points, self._discrete)
        estimates = {name: values[shown] for name, values in self._estimates.items()}
        notes = [*as_warnings(self.warnings), *self._notes]
        if len(shown) < len(points):
            notes.append(
                f"The table shows {len(shown)} of {len(points):,} estimates, and may miss a peak. "
                "tidy() has them all."
            )
        return Report(
            f"Adjusted {self.kind} of {self._features[0].name}",
            lead(quantity, points, self._estimates, level),
            estimate_table(quantity, points[shown], self._discrete, estimates, level),
            [*notes, *reading(quantity, level)],
            {**self._data_facts, **self._settings, "Seed": str(self.seed)},
        )
