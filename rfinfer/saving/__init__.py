"""Saved state that does not depend on the layout of the code."""

from .records import saved_as
from .versioned import Versioned

__all__ = ["Versioned", "saved_as"]
