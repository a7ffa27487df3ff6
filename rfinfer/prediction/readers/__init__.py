"""Turn the trees' averages of a family's labels into predictions and scores.

A reader's `learn` follows the trees. It is given a function from rows to out-of-bag averages.
"""

from .classes import ClassReader
from .hazards import HazardReader
from .means import MeanReader

Reader = MeanReader | ClassReader | HazardReader

READERS: dict[str, type[Reader]] = {
    "amounts": MeanReader,
    "classes": ClassReader,
    "spells": HazardReader,
}

__all__ = ["READERS", "MeanReader", "Reader"]
