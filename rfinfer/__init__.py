"""Hypothesis tests for significance, additivity and interactions with random forests."""

from . import datasets
from .api import forest, forest_test
from .errors import RFInferError, RFInferWarning
from .model import Forest
from .results import Screen, TestResult

__version__ = "0.1.0"

__all__ = [
    "Forest",
    "RFInferError",
    "RFInferWarning",
    "Screen",
    "TestResult",
    "datasets",
    "forest",
    "forest_test",
]
