"""A treatment's effect by subgroup. docs/subgroups.md gives the method."""

from .question import subgroups

__all__ = ["subgroups"]
