"""Shapes that the residuals choose, each of which pays for having been chosen."""

from .branches import Branch, finalists
from .menus import Menus
from .ranking import pair_scores

__all__ = ["Branch", "Menus", "finalists", "pair_scores"]
