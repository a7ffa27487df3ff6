"""What the families of three or more classes share."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from .family import Family
from .links import LOGIT, Link


@dataclass(frozen=True)
class OfClasses(Family):
    """`y` codes one of `n_classes`, not all of which need occur."""

    n_classes: int = field(compare=False)

    link: ClassVar[Link] = LOGIT
    reads: ClassVar[str] = "classes"
    takes_fixed: ClassVar[bool] = False
    has_events: ClassVar[bool] = True

    @classmethod
    def of(cls, *by_row: Any, **others: Any) -> Family:
        return cls(*by_row, others["n_classes"])  # type: ignore[call-arg]

    def classes_reported(self, is_on_link: bool) -> np.ndarray | None:
        return np.unique(self.y)

    def output_of_class(self) -> np.ndarray:
        """Where each class is among the `labels`."""
        return np.arange(self.n_classes)

    @staticmethod
    def shares(means: np.ndarray, output_of_class: np.ndarray) -> np.ndarray:
        """Each class's share, (class, row), from the `means` of the `labels`."""
        return means[output_of_class]

    @staticmethod
    def with_offset(chances: np.ndarray, offset: np.ndarray) -> np.ndarray:
        raise NotImplementedError
