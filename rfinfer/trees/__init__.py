"""The tree engine. It imports only numpy and knows nothing of formulas or tests."""

from .blind import blind_leaf_sharing
from .grow import grow_trees
from .sampling import draw_anchored, draw_subsets
from .training import TrainingSet, TreeSettings
from .trees import Trees

__all__ = [
    "TrainingSet",
    "TreeSettings",
    "Trees",
    "blind_leaf_sharing",
    "draw_anchored",
    "draw_subsets",
    "grow_trees",
]
