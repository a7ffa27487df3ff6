"""What users get back. Summaries and plots are views of finished results."""

from .estimate import Estimate
from .importance import Importance
from .result import TestResult
from .screen import Screen
from .structure import Structure

__all__ = ["Estimate", "Importance", "Screen", "Structure", "TestResult"]
