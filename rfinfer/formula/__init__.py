"""From the text of a formula to a hypothesis."""

from .hypothesis import Hypothesis
from .parser import Formula, parse, parse_study
from .variables import Variable

__all__ = ["Formula", "Hypothesis", "Variable", "parse", "parse_study"]
