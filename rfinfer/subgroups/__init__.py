"""A treatment's effect by subgroup. docs/trials.md gives the method."""

from .question import subgroups

__all__ = ["subgroups"]
