"""Survival: trees estimate events over expected events, and a Cox model turns that into curves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data import Dataset
from ...saving import saved_as
from ..request import NewRows, Request
from ..scores import Scores
from ..targets import Labels, row_weights
from .risk_sets import RiskSets

_POWERS = (0.05, 4.0)
_PULL_TO_ONE = 2.0  # the log-likelihood that a power one away from 1 must gain
_LEAST_RATE = 0.01  # added to every rate, whose average is 1, so that no row is immortal
_LEAST_EXPECTED = 1e-6  # for a row that is at risk at no event, since trees need positive weights
_DIGITS = 5  # leaves are in single precision, whose rounding must not break ties
_ALMOST_ALL = 1 - 1e-12


@saved_as("predicted hazards")
class Hazards(NamedTuple):
    """A row's hazard is its stratum's baseline, times its risk: a power of its forest's rate."""

    family: str
    power: float
    offset_centre: float
    log_centre: float  # makes the fitted rows' geometric mean risk 1
    strata: np.ndarray  # this and the rest have an entry for each of `RiskSets`' moments
    times: np.ndarray
    steps: np.ndarray  # of the cumulative baseline hazard

    @staticmethod
    def relabel(data: Dataset) -> Labels:
        """As a Poisson forest. A split's gain is then close to the log-rank statistic."""
        centre = _offset_centre(data)
        known = np.ones(data.n_rows) * _known_risk(data.offset, centre)
        expected = np.maximum(RiskSets(data).expected(known), _LEAST_EXPECTED)
        weights = row_weights(data)
        weights = expected if weights is None else weights * expected
        weights = weights / np.average(weights, weights=data.frequencies)
        return Labels(data.family, data.y / expected, weights, intercept=-centre, is_relative=True)

    @classmethod
    def learn(cls, data: Dataset, unseen: Callable[[np.ndarray], np.ndarray]) -> "Hazards":
        """Fit the power and the baselines to out-of-bag rates, which are as noisy as new rows'."""
        from scipy.optimize import minimize_scalar

        sets, rate = RiskSets(data), unseen(np.arange(data.n_rows))
        blank = cls(data.family, 1.0, _offset_centre(data), 0.0, sets.strata, sets.times, rate[:0])

        def loss(power: float) -> float:
            risk = blank._replace(power=power).risk(rate, data.offset)
            return _PULL_TO_ONE * (power - 1) ** 2 - _log_likelihood(sets, risk)

        fitted = blank._replace(power=float(minimize_scalar(loss, bounds=_POWERS).x))
        log_centre = float(np.average(np.log(fitted.risk(rate, data.offset)), weights=sets.weights))
        fitted = fitted._replace(log_centre=log_centre)
        return fitted._replace(steps=_baseline_steps(sets, fitted.risk(rate, data.offset)))

    def risk(self, rate: np.ndarray, offset: np.ndarray | None) -> np.ndarray:
        known = _known_risk(offset, self.offset_centre)
        rate = np.round(rate / known, _DIGITS) + _LEAST_RATE
        return known * rate**self.power / np.exp(self.log_centre)

    def predictions(
        self, rate: np.ndarray, new: NewRows, request: Request
    ) -> pd.Series | pd.DataFrame:
        risk = self.risk(rate, new.offset)
        if request.times is None:
            return pd.Series(risk, name="prediction")
        strata = np.zeros(len(risk), np.intp) if new.baselines is None else new.baselines
        present, place = np.unique(strata, return_inverse=True)
        baselines = np.empty((len(present), len(request.times)))
        for baseline, stratum in zip(baselines, present, strict=True):
            own = slice(*self.strata.searchsorted([stratum, stratum + 1]))
            passed = self.times[own].searchsorted(request.times, side="right")
            baseline[:] = np.append(0, self.steps[own].cumsum())[passed]
        return pd.DataFrame(np.exp(-risk[:, None] * baselines[place]), columns=request.times)

    def scores(self, data: Dataset, rows: np.ndarray, rate: np.ndarray) -> Scores:
        scored = data.subset(rows)
        return Scores(concordance=RiskSets(scored).concordance(self.risk(rate, scored.offset)))

    def beside_observed(self, data: Dataset, rate: np.ndarray) -> pd.DataFrame:
        """Events and expected events, which differ by the martingale residual, and the risk."""
        risk = self.risk(rate, data.offset)
        expected = RiskSets(data).expected(risk)
        return pd.DataFrame({"observed": data.y, "fitted": expected, "risk": risk})


def _offset_centre(data: Dataset) -> float:
    return 0.0 if data.offset is None else float(data.offset.mean())


def _known_risk(offset: np.ndarray | None, centre: float) -> np.ndarray | float:
    return 1.0 if offset is None else np.exp(offset - centre)


def _log_likelihood(sets: RiskSets, risk: np.ndarray) -> float:
    """Cox's, with the failing rows leaving the risk set gradually: the limit of Efron's ties."""
    total = sets.at_risk(risk)
    share = np.minimum(sets.failing(risk) / total, _ALMOST_ALL)
    mean_log_total = np.log(total) - 1 - (1 - share) / share * np.log1p(-share)
    return float((sets.weights * sets.is_event) @ np.log(risk) - sets.events @ mean_log_total)


def _baseline_steps(sets: RiskSets, risk: np.ndarray) -> np.ndarray:
    """With ties treated likewise. For equal risks the curve is Kaplan and Meier's."""
    failing = sets.failing(risk)
    share = np.minimum(failing / sets.at_risk(risk), _ALMOST_ALL)
    return -np.log1p(-share) * sets.events / failing
