"""Deep trees on features that are coded in 16 bits. No split needs a sort by value."""

from .coding import Coding
from .grow import GrownTrees, grow_binned
from .packed import PackedTrees

__all__ = ["Coding", "GrownTrees", "PackedTrees", "grow_binned"]
