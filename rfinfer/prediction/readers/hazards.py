"""Survival: trees estimate events over expected events, and a Cox model turns that into curves."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from ...data import Dataset
from ...families import Cox, cumulative_hazards
from ...saving import saved_as
from ..concordance import concordance
from ..request import NewRows, Request
from ..scores import Accuracy

_POWERS = (0.05, 4.0)
_PULL_TO_ONE = 2.0  # the log-likelihood that a power one away from 1 must gain
_LEAST_RATE = 0.01  # added to every rate, whose average is 1, so that no row is immortal
_DIGITS = 5  # leaves are in single precision, whose rounding must not break ties
_ALMOST_ALL = 1 - 1e-12


@saved_as("predicted hazards")
class HazardReader(NamedTuple):
    """A row's hazard is its stratum's baseline, times its risk: a power of its forest's rate."""

    family: str
    power: float
    offset_centre: float
    log_centre: float  # makes the fitted rows' geometric mean risk 1
    strata: np.ndarray  # this and the rest have an entry for each time of `RiskSets`
    times: np.ndarray
    steps: np.ndarray  # of the cumulative baseline hazard

    @classmethod
    def learn(cls, data: Dataset, unseen: Callable[[np.ndarray], np.ndarray]) -> "HazardReader":
        """Fit the power and the baselines to out-of-bag rates, which are as noisy as new rows'."""
        from scipy.optimize import minimize_scalar

        cox, rate = _cox(data), unseen(np.arange(data.n_rows))
        sets, centre = cox.risk_sets, float(cox.offset.mean())
        blank = cls(data.family, 1.0, centre, 0.0, sets.baselines, sets.times, rate[:0])

        def loss(power: float) -> float:
            risk = blank._replace(power=power).risk(rate, cox.offset)
            return _PULL_TO_ONE * (power - 1) ** 2 - _log_likelihood(cox, risk)

        fitted = blank._replace(power=float(minimize_scalar(loss, bounds=_POWERS).x))
        log_centre = float(np.average(np.log(fitted.risk(rate, cox.offset)), weights=cox.weights))
        fitted = fitted._replace(log_centre=log_centre)
        return fitted._replace(steps=_baseline_steps(cox, fitted.risk(rate, cox.offset)))

    def risk(self, rate: np.ndarray, offset: np.ndarray) -> np.ndarray:
        known = np.exp(offset - self.offset_centre)
        rate = np.round(rate / known, _DIGITS) + _LEAST_RATE
        return known * rate**self.power / np.exp(self.log_centre)

    def predictions(
        self, rate: np.ndarray, new: NewRows, request: Request
    ) -> pd.Series | pd.DataFrame:
        risk = self.risk(rate, new.offset)
        if request.times is None:
            return pd.Series(risk, name="prediction")
        present, place = np.unique(new.baselines, return_inverse=True)
        times = np.array(request.times)
        baselines = cumulative_hazards(self.strata, self.times, self.steps, present, times)
        return pd.DataFrame(np.exp(-risk * baselines[:, place]).T, columns=request.times)

    def scores(self, data: Dataset, rows: np.ndarray, rate: np.ndarray) -> Accuracy:
        cox = _cox(data.subset(rows))
        risk = self.risk(rate, cox.offset)
        return Accuracy(concordance=concordance(cox.risk_sets, cox.weights, risk))

    def beside_observed(self, data: Dataset, rate: np.ndarray) -> pd.DataFrame:
        """Events and expected events, which differ by the martingale residual, and the risk."""
        risk = self.risk(rate, data.offsets)
        return pd.DataFrame({"observed": data.y, "fitted": _cox(data).expected(risk), "risk": risk})


def _cox(data: Dataset) -> Cox:
    return cast(Cox, data.likelihood())


def _log_likelihood(cox: Cox, risk: np.ndarray) -> float:
    """Cox's, with the failing rows leaving the risk set gradually: the limit of Efron's ties."""
    at_risk, failing = cox.risk_sets.totals(cox.weights * risk)
    share = np.minimum(failing / at_risk, _ALMOST_ALL)
    mean_log_total = np.log(at_risk) - 1 - (1 - share) / share * np.log1p(-share)
    return float((cox.weights * cox.y) @ np.log(risk) - cox.risk_sets.events @ mean_log_total)


def _baseline_steps(cox: Cox, risk: np.ndarray) -> np.ndarray:
    """With ties treated likewise. For equal risks the curve is Kaplan and Meier's."""
    at_risk, failing = cox.risk_sets.totals(cox.weights * risk)
    return -np.log1p(-np.minimum(failing / at_risk, _ALMOST_ALL)) * cox.risk_sets.events / failing
