"""What users get back. Summaries and plots are views of finished results."""

from .estimate import Estimate
from .importance import Importance
from .result import TestResult
from .screen import Screen
from .structure import Structure
from .subgroups import Subgroups

__all__ = ["Estimate", "Importance", "Screen", "Structure", "Subgroups", "TestResult"]
