"""Adjusted curves and contrasts, with intervals. docs/effects.md gives the method."""

from .estimation import Call, contrast, effect

__all__ = ["Call", "contrast", "effect"]
