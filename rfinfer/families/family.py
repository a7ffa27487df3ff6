"""What every family provides. No other package asks which family it has."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from .links import IDENTITY, Link
from .words import FamilyWords

Same = TypeVar("Same", bound="Family")

LARGEST_LINK = 30.0  # log odds, beyond which a row would lose all its weight in a fit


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

    @property
    def own_leverages(self) -> np.ndarray | float:
        """Each row's leverage in the family's own parameters, such as a baseline hazard."""
        return 0.0

    def third_moment(self, shape: np.ndarray) -> float:
        """That of the score for one shape (link, row), if the family's own variance holds."""
        raise NotImplementedError


@dataclass(frozen=True)
class Counted(Working):
    skew: np.ndarray  # each row's third cumulant over its variance

    def third_moment(self, shape: np.ndarray) -> float:
        return float(shape[0] ** 3 @ (self.skew / self.root))


class Implied(NamedTuple):
    """What links imply: `values` (outcome, row), and their `slopes` (outcome, link, row).

    Thresholds and baseline hazards are fitted too. Through them, the average of the values moves
    with each fitted row's link by `refitted`, and with its response by `influence`.
    """

    values: np.ndarray
    slopes: np.ndarray
    refitted: np.ndarray | None = None
    influence: np.ndarray | None = None


# From the links of some rows, which rows they are, and their shares of an average.
Implication = Callable[[np.ndarray, np.ndarray, np.ndarray], Implied]


class Labels(NamedTuple):
    """What the trees of the predicting forest are to average."""

    y: np.ndarray  # (row,), or (output, row)
    weights: np.ndarray  # of one copy of each row, with mean 1
    offset: np.ndarray  # that is still to be taken out of `y`
    intercept: float = 0.0  # that was added to an offset which is already taken out
    is_relative: bool = False  # whether `y` averages 1, and only its ratios matter


@dataclass(frozen=True)
class Family:
    """A response and its likelihood. A row stands for `counts` ones, which its weight includes.

    A family of amounts needs only `words`, a `link`, `start`, `at` and `deviances`.
    """

    y: np.ndarray
    weights: np.ndarray
    offset: np.ndarray
    counts: np.ndarray

    words: ClassVar[FamilyWords]
    link: ClassVar[Link] = IDENTITY
    reads: ClassVar[str] = "amounts"  # or "classes", or "spells"
    is_ordered: ClassVar[bool] = False  # its classes
    takes_offset: ClassVar[bool] = True
    takes_fixed: ClassVar[bool] = True  # many free intercepts leave the slopes consistent
    has_intercept: ClassVar[bool] = True  # or else thresholds or a baseline stand for it
    scales_of_link: ClassVar[tuple[str, ...]] = ("link",)  # contrasts that compare links

    is_linear: ClassVar[bool] = False  # one Newton step is exact
    has_events: ClassVar[bool] = False  # so that a cell can have none
    counts_events: ClassVar[bool] = False  # `y` is their number
    has_own_variance: ClassVar[bool] = False  # that may be trusted, if rows are independent
    has_free_variance: ClassVar[bool] = False  # its mean does not settle its variance
    df_of_law: ClassVar[float] = 0.0  # that its law adds to a variance from few residuals
    ridge: ClassVar[float] = 0.1  # on a standardised term: keeps a fit finite if classes separate
    fewest_rows: ClassVar[int] = 2_000  # in a part of a large table

    @classmethod
    def of(cls, *by_row: np.ndarray, **others: Any) -> "Family":
        """From the four fields. The `others` are `n_classes`, `spells` and `baselines`."""
        return cls(*by_row)

    @staticmethod
    def refuses(y: np.ndarray) -> np.ndarray:
        """Which values no row can have."""
        return np.zeros(len(y), dtype=bool)

    def take(self: Same, rows: np.ndarray) -> Same:
        by_row = {field.name: getattr(self, field.name) for field in fields(self) if field.compare}
        return replace(self, **{name: values[rows] for name, values in by_row.items()})

    # Fitting. Links are (link, row), and leave out the offset.

    @property
    def n_links(self) -> int:
        return 1

    @property
    def n_held(self) -> float:
        """The trials or events that the rows hold, under the family's own variance."""
        return float(self.weights @ self.y if self.counts_events else self.weights.sum())

    @property
    def n_events(self) -> float:
        """Where there are none, a free cell's fit has no bound."""
        return float(self.weights @ self.y) if self.counts_events else np.inf

    @property
    def may_overdisperse(self) -> bool:
        """Whether unweighted rows hold counts or several trials, and not one outcome each."""
        return self.counts_events or bool((self.weights > self.counts).any())

    def start(self) -> np.ndarray:
        """A constant for each link, from which to fit."""
        return np.zeros(self.n_links)

    def at(self, links: np.ndarray) -> Working:
        """Any parameters of the family's own are fitted."""
        raise NotImplementedError

    def sets(self) -> np.ndarray:
        """Numbers that rows share if they must stay together when a table is parted."""
        return np.arange(len(self.y))

    def furthest_classes(self, departure: np.ndarray) -> tuple[np.ndarray, tuple[int, ...]]:
        """The mix of links that shows a `departure` (link,) best, and any classes it compares."""
        return np.ones(1), ()

    # Importance

    def deviances(self, links: np.ndarray) -> np.ndarray:
        """Each row's, weighted."""
        raise NotImplementedError

    def unexplained(
        self, deviances: np.ndarray, baseline: np.ndarray
    ) -> tuple[float, np.ndarray, float]:
        """The share of the `baseline` left, each row's influence, and its slope in the deviance."""
        total = baseline.sum()
        share = deviances.sum() / total
        return share, (deviances - share * baseline) / total, 1 / total

    # Estimates

    @classmethod
    def scale_of_means(cls) -> Link:
        """That on which an estimate of a mean is nearly normal."""
        return cls.link

    def classes_reported(self, is_on_link: bool) -> np.ndarray | None:
        """The classes that get an estimate each, if any do."""
        return None

    def on_link_scale(self) -> Implication:
        return lambda links, rows, shares: Implied(links, np.ones((1, 1, 1)))

    def on_own_scale(self, fitted: np.ndarray, times: np.ndarray | None) -> Implication:
        """Means, the classes' chances, or survival at the `times`, given the `fitted` links."""

        def means(links: np.ndarray, rows: np.ndarray, shares: np.ndarray) -> Implied:
            values, slopes = self.link.inverse(links)
            return Implied(values, slopes[None])

        return means

    def moments(self, working: Working, links: np.ndarray, moves: np.ndarray) -> list[np.ndarray]:
        """Sums over events of the second to fourth powers of `moves` (estimate, link, row)."""
        return [power @ working.root**2 for power in powers(moves[:, 0])]

    # Prediction

    def labels(self) -> Labels:
        return Labels(self.y, self.per_copy(self.weights), self.offset)

    def per_copy(self, weights: np.ndarray) -> np.ndarray:
        """Weights of whole rows, as those of one copy, with mean 1."""
        return weights / self.counts * (self.counts.sum() / weights.sum())

    @classmethod
    def limits(cls, means: np.ndarray, margins: np.ndarray) -> np.ndarray:
        """Confidence limits, from signed multiples of the means' standard errors."""
        return np.clip(means + margins, *cls.link.bounds)


def powers(values: np.ndarray) -> list[np.ndarray]:
    squares = values * values
    return [squares, squares * values, squares * squares]


def less_their_mean(moves: np.ndarray, working: Working) -> np.ndarray:
    """For a family in which thresholds or baseline hazards take the place of the constant."""
    return moves - np.average(moves, axis=-1, weights=working.root**2)[..., None]
