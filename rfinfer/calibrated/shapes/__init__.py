"""Shapes that the null forbids, as a forest that never sees the response would draw them."""

from .blind_forest import SCALES, BlindForest, Shapes

__all__ = ["SCALES", "BlindForest", "Shapes"]
