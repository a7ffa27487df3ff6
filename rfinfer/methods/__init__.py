"""Run one test: join the hypothesis, the data, the grid and a method's statistics."""

from .session import Session

__all__ = ["Session"]
