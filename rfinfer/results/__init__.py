"""What users get back. Summaries and plots are views of finished results."""

from .estimate import Estimate
from .result import TestResult
from .screen import Screen

__all__ = ["Estimate", "Screen", "TestResult"]
