"""Predictions, their intervals and their out-of-bag error. See docs/prediction.md."""

from .predictors import Predictor, can_predict, choose_paired_forest, paper_ensemble, predictor_for
from .request import checked_request, rows_to_predict
from .scores import Accuracy
from .tables import out_of_bag_scores, out_of_bag_table, prediction_table

__all__ = [
    "Accuracy",
    "Predictor",
    "can_predict",
    "checked_request",
    "choose_paired_forest",
    "out_of_bag_scores",
    "out_of_bag_table",
    "paper_ensemble",
    "prediction_table",
    "predictor_for",
    "rows_to_predict",
]
