"""How well out-of-bag predictions match the response."""

from typing import NamedTuple

import numpy as np

from ..data import Dataset

_SMALLEST_CHANCE = 1e-6  # so that one confident mistake does not make the log-loss infinite
_SHOWN = {
    "concordance": "concordance {:.3f}",
    "accuracy": "accuracy {:.3f}",
    "auc": "AUC {:.3f}",
    "log_loss": "log-loss {:.4g}",
    "rmse": "RMSE {:.4g}",
    "r2": "R-squared {:.3f}",
}


class Accuracy(NamedTuple):
    """A figure that does not apply to the response is NaN."""

    rmse: float = np.nan
    r2: float = np.nan
    auc: float = np.nan
    log_loss: float = np.nan
    accuracy: float = np.nan
    concordance: float = np.nan

    def __str__(self) -> str:
        figures = {text: getattr(self, name) for name, text in _SHOWN.items()}
        shown = [text.format(value) for text, value in figures.items() if not np.isnan(value)]
        return ", ".join(shown) or "unknown, as no rows can be compared"


def scores_of_means(data: Dataset, rows: np.ndarray, fitted: np.ndarray) -> Accuracy:
    """Score the `fitted` values of `rows`, less any NaN: rows that every tree saw."""
    weights = data.likelihood().weights
    span = np.ptp(data.y)  # dividing by it first keeps tiny squares from underflowing
    centred = (data.y - np.average(data.y, weights=weights)) / span
    variance = np.average(centred**2, weights=weights)

    rows, fitted = rows[~np.isnan(fitted)], fitted[~np.isnan(fitted)]
    y, weights = data.y[rows], weights[rows]
    error = np.average(((y - fitted) / span) ** 2, weights=weights)
    scores = Accuracy(float(span * np.sqrt(error)), float(1 - error / variance))
    if data.trials is None and (
        data.family_type.counts_events or not np.isin(data.y, (0, 1)).all()
    ):
        return scores
    chance = np.clip(fitted, _SMALLEST_CHANCE, 1 - _SMALLEST_CHANCE)
    loss = -np.average(y * np.log(chance) + (1 - y) * np.log1p(-chance), weights=weights)
    return scores._replace(auc=_auc(fitted, weights * y, weights * (1 - y)), log_loss=float(loss))


def _auc(fitted: np.ndarray, successes: np.ndarray, failures: np.ndarray) -> float:
    """The chance that a success is ranked above a failure. A tie counts as half."""
    rank = np.unique(fitted, return_inverse=True)[1]
    successes, failures = np.bincount(rank, successes), np.bincount(rank, failures)
    comparisons = successes.sum() * failures.sum()
    wins = successes @ (failures.cumsum() - failures / 2)
    return float(wins / comparisons) if comparisons else np.nan
