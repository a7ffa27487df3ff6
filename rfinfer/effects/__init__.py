"""Adjusted curves and contrasts, with intervals. docs/effects.md gives the method."""

from .estimation import contrast, effect

__all__ = ["contrast", "effect"]
