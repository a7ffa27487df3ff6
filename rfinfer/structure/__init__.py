"""The simplest additive form that the data do not reject. docs/structure.md explains it."""

from .question import structure

__all__ = ["structure"]
