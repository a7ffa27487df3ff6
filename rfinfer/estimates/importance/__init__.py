"""The share of a response's variance or deviance that is lost without some features."""

from .question import importance

__all__ = ["importance"]
