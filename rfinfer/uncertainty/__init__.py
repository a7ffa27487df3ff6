"""The old names of `sampling`, until the estimates have moved to it."""

from typing import TYPE_CHECKING, Any

from ..sampling import SERIES_WARNING, Sampling, by_cluster, hat_root

if TYPE_CHECKING:

    class Units:
        def __init__(self, *codes: Any): ...
        def __getattr__(self, name: str) -> Any: ...
else:
    Units = Sampling.of_codes

__all__ = ["SERIES_WARNING", "Units", "by_cluster", "hat_root"]
