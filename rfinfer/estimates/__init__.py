"""Adjusted curves, contrasts and importance. docs/effects.md and importance.md give the methods."""

from .estimation import contrast, effect
from .importance import importance
from .study import Call, Study

__all__ = ["Call", "Study", "contrast", "effect", "importance"]
