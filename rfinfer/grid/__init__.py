"""Where a hypothesis is tested: the grid, its weights, and Appendix A's matrices."""

from .design import Design
from .grid import Grid, build_grid
from .ranks import Ranks

__all__ = ["Design", "Grid", "Ranks", "build_grid"]
