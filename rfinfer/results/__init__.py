"""What users get back. Summaries and plots are views of finished results."""

from .result import TestResult
from .screen import Screen

__all__ = ["Screen", "TestResult"]
