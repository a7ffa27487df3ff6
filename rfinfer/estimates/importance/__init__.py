"""The share of a response's variance or deviance that is lost without some features."""

from .fits import Comparer
from .interval import Share
from .question import importance

__all__ = ["Comparer", "Share", "importance"]
