"""What every family provides. The fitting code knows nothing else about a response."""

from dataclasses import dataclass, fields, replace
from typing import ClassVar, TypeVar

import numpy as np

Same = TypeVar("Same", bound="Response")


@dataclass(frozen=True)
class Working:
    """A fit as weighted least squares sees it.

    `root` (row,) is the root of each row's information. Times `residuals` (link, row), it gives
    the derivatives of the log likelihood. Functions arrive as (function, row), times `root`.
    """

    deviance: float
    root: np.ndarray
    residuals: np.ndarray

    is_plain: ClassVar[bool] = True  # the information is a sum of squares over the rows

    def information(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Between functions on each link, with the link varying slowest."""
        return left @ right.T

    def centred(self, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray | float]:
        """Shapes (link, shape, row), less what thresholds or baseline hazards stand for.

        A row's scores are those times its residuals, plus the second part, (shape, row). Only the
        residuals are corrected for leverage, which must not revive what has been taken out.
        """
        return shapes, 0.0

    def third_moment(self, shape: np.ndarray) -> float:
        """That of the score for one shape (link, row), if the family's own variance holds."""
        raise NotImplementedError


@dataclass(frozen=True)
class Response:
    """A row stands for `counts` independent ones, and its weight includes that count."""

    y: np.ndarray
    weights: np.ndarray
    offset: np.ndarray
    counts: np.ndarray

    is_linear: ClassVar[bool] = False  # one Newton step is exact
    has_free_variance: ClassVar[bool] = False  # its mean does not settle its variance
    ridge: ClassVar[float] = 0.1  # on a standardised term: keeps a fit finite if classes separate
    fewest_rows: ClassVar[int] = 2_000  # in a part of a large table

    @property
    def n_links(self) -> int:
        return 1

    def start(self) -> np.ndarray:
        """A constant for each link, from which to fit."""
        return np.zeros(self.n_links)

    def at(self, links: np.ndarray) -> Working:
        """`links` (link, row) leave out the offset. Any parameters of its own are fitted."""
        raise NotImplementedError

    def sets(self) -> np.ndarray:
        """Numbers that rows share if they must stay together when a table is parted."""
        return np.arange(len(self.y))

    def take(self: Same, rows: np.ndarray) -> Same:
        by_row = {field.name: getattr(self, field.name) for field in fields(self) if field.compare}
        return replace(self, **{name: values[rows] for name, values in by_row.items()})
