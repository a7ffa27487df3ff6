"""Shapes that the residuals choose, each of which pays for having been chosen."""

from .branches import SEARCH, Found, forbidden_sets, search
from .menus import Menus
from .ranking import pair_scores

__all__ = ["SEARCH", "Found", "Menus", "forbidden_sets", "pair_scores", "search"]
