"""How much scores vary by chance, under any study design, and the laws of their statistics."""

from .dependence import SERIES_WARNING, looks_like_a_series, neighbourhoods
from .leverage import fixed_signs, hat_root
from .reference import SMALLEST_PVALUE, combine, excess_for_skew, refer
from .statistic import Statistic, View, own_terms, statistics
from .sums import by_cluster
from .units import Noise, Tally, Units, added
from .whitening import whitener

__all__ = [
    "SERIES_WARNING", "SMALLEST_PVALUE", "Noise", "Statistic", "Tally", "Units", "View", "added",
    "by_cluster", "combine", "excess_for_skew", "fixed_signs", "hat_root", "looks_like_a_series",
    "neighbourhoods", "own_terms", "refer", "statistics", "whitener",
]  # fmt: skip
