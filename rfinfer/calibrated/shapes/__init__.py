"""Shapes that the null forbids, as a forest that never sees the response would draw them."""

from .blind_forest import BlindForest, Shapes, scales_of

__all__ = ["BlindForest", "Shapes", "scales_of"]
