"""The tree engine. It imports only numpy and knows nothing of formulas or tests."""

from .blind import count_blind_leaves, sum_over_shared_leaves
from .grow import grow_trees
from .sampling import draw_anchored, draw_subsets
from .training import TrainingSet, TreeSettings
from .trees import Trees

__all__ = [
    "TrainingSet",
    "TreeSettings",
    "Trees",
    "count_blind_leaves",
    "draw_anchored",
    "draw_subsets",
    "grow_trees",
    "sum_over_shared_leaves",
]
