"""matplotlib views of results. Importing this needs the `plot` extra."""

from importlib.util import find_spec

from ..errors import RFInferError

if find_spec("matplotlib") is None:
    raise RFInferError("Plots need matplotlib. Install it with: pip install matplotlib")

from .departure import plot_departure
from .estimate import plot_estimate
from .importance import plot_importance
from .screen import plot_screen
from .structure import plot_structure
from .subgroups import plot_subgroups

__all__ = [
    "plot_departure",
    "plot_estimate",
    "plot_importance",
    "plot_screen",
    "plot_structure",
    "plot_subgroups",
]
