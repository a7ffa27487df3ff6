"""How the rows were sampled, and the one variance that follows for anything summed over them."""

from .dependence import neighbourhoods
from .leverage import fixed_signs, hat_root
from .noise import Noise, noise_of, tally_of_scores
from .replicates import with_replicates
from .sampling import Sampling, Variance
from .series import SERIES_WARNING, looks_like_a_series
from .sums import Tally, added, by_cluster
from .whitening import whitener

__all__ = [
    "SERIES_WARNING", "Noise", "Sampling", "Tally", "Variance", "added", "by_cluster",
    "fixed_signs", "hat_root", "looks_like_a_series", "neighbourhoods", "noise_of",
    "tally_of_scores", "whitener", "with_replicates",
]  # fmt: skip
