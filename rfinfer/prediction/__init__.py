"""Predictions, their intervals and their out-of-bag error. See docs/prediction.md."""

from .predictors import (
    NewRows,
    Predictor,
    can_predict,
    choose_paired_forest,
    prediction_table,
    predictor_for,
)
from .scores import Scores, out_of_bag_scores

__all__ = [
    "NewRows",
    "Predictor",
    "Scores",
    "can_predict",
    "choose_paired_forest",
    "out_of_bag_scores",
    "prediction_table",
    "predictor_for",
]
