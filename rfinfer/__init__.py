"""Hypothesis tests for significance, additivity and interactions with random forests."""

from . import datasets
from .api import forest, forest_test
from .errors import RFInferError, RFInferWarning
from .model import Forest
from .pooling import pool
from .results import Estimate, Importance, Screen, Structure, Subgroups, TestResult
from .version import __version__

__all__ = [
    "Estimate",
    "Forest",
    "Importance",
    "RFInferError",
    "RFInferWarning",
    "Screen",
    "Structure",
    "Subgroups",
    "TestResult",
    "__version__",
    "datasets",
    "forest",
    "forest_test",
    "pool",
]
