"""From the text of a formula to a hypothesis."""

from .hypothesis import Hypothesis
from .parsed import Formula
from .parser import parse, parse_study
from .variables import FOLLOW_UP, Variable

__all__ = ["FOLLOW_UP", "Formula", "Hypothesis", "Variable", "parse", "parse_study"]
