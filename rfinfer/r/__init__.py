"""Use rfinfer with the R that rpy2 embeds. Calling these needs the `r` extra."""

from typing import Any

from . import bridge

__all__ = ["attach", "to_r"]


def attach() -> None:
    """Put the R package's functions on the embedded R's search path.

    R code under rpy2, such as a ``%%R`` cell, can then call `forest_test` and the
    rest. Neither reticulate nor the R package needs to be installed.
    """
    bridge.attach()


def to_r(value: Any) -> Any:
    """The R object that the R package would give for this result, screen, estimate or model."""
    return bridge.to_r(value)
