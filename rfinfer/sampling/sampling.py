"""Which rows are independent, and the variance of any sum over them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..data import Dataset
from . import crossing
from .sums import Tally, by_cluster, by_level

_BY_ROW = (
    "counts", "weights", "clusters", "crossed", "strata", "intercept_leverages", "intercept_levels",
)  # fmt: skip
_SUMS_AT_ONCE = 16


class Variance(NamedTuple):
    """Of some sums. `carriers` is the effective number of independent units behind each."""

    covariance: np.ndarray
    df: np.ndarray
    carriers: np.ndarray


@dataclass(frozen=True)
class Sampling:
    """A row stands for `counts` independent ones, each of which has its sampling weight.

    Rows may share `clusters`, and the levels of a second, `crossed` clustering. `stratum_sizes`
    counts the units that were sampled in each of the `strata`, whether or not their rows are here.
    With a `dispersion`, the family's own variance holds, times that, and residuals play no part.
    """

    counts: np.ndarray
    weights: np.ndarray
    clusters: np.ndarray | None = None
    crossed: np.ndarray | None = None
    strata: np.ndarray | None = None
    n_crossed: int = 0
    stratum_sizes: np.ndarray | None = None
    leverage_power: float = 0.5
    dispersion: float | None = None
    holds_whole_sets: bool = False  # no risk set spans two clusters
    intercept_leverages: np.ndarray | None = None  # of fixed effects that span clusters
    intercept_levels: np.ndarray | None = None  # (row, set), of those and baselines that do too

    @classmethod
    def of(cls, data: Dataset) -> "Sampling":
        intercepts = [codes for codes in (data.baselines, *data.fixed_codes.T) if codes is not None]
        labels = data.values.T[data.n_categories > 0].astype(int)
        # An intercept within a stratum has centred its scores, and made its units' alike. Centring
        # again would take that likeness for precision: all of a matched pair's variance.
        is_centred = any(
            _is_nested(codes, data.strata) and not _is_nested(codes, data.clusters)
            for codes in (*intercepts, *labels)
        )
        strata = None if is_centred else data.strata
        sampling = cls.of_codes(data.copies, data.clusters, data.crossed, strata)
        if data.weights is not None:
            sampling = replace(sampling, weights=data.weights)
        if strata is not None and data.stratum_sizes is not None:
            first_rows = np.unique(strata, return_index=True)[1]
            sampling = replace(sampling, stratum_sizes=data.stratum_sizes[first_rows])
        if shared := [
            codes for codes in data.fixed_codes.T if not _is_nested(codes, sampling.clusters)
        ]:
            leverages = np.sum([1 / np.bincount(codes, data.copies)[codes] for codes in shared], 0)
            sampling = replace(sampling, intercept_leverages=leverages)
        spanning = [codes for codes in intercepts if not _is_nested(codes, sampling.clusters)]
        if sampling.clusters is not None and spanning:
            sampling = replace(sampling, intercept_levels=np.column_stack(spanning))
        return replace(sampling, holds_whole_sets=_is_nested(data.baselines, sampling.clusters))

    @classmethod
    def of_codes(
        cls,
        counts: np.ndarray,
        clusters: np.ndarray | None = None,
        crossed: np.ndarray | None = None,
        strata: np.ndarray | None = None,
    ) -> "Sampling":
        """Of two clusterings, that with more levels is taken as the first."""
        if clusters is not None and crossed is not None:
            clusters, crossed = sorted((clusters, crossed), key=lambda codes: -codes.max())
        sizes = None
        if strata is not None and clusters is None:
            sizes = np.bincount(strata, counts)
        elif strata is not None and clusters is not None:
            sizes = np.bincount(strata[np.unique(clusters, return_index=True)[1]])
        n_crossed = 0 if crossed is None else int(crossed.max()) + 1
        return cls(counts, np.ones(len(counts)), clusters, crossed, strata, n_crossed, sizes)

    def in_blocks(self, blocks: np.ndarray, share_borders: bool) -> "Sampling":
        """With blocks of neighbours as clusters, crossed with the series of a panel."""
        series = self.clusters if self.clusters is not None and self.clusters.any() else None
        blocked = replace(
            Sampling.of_codes(self.counts, blocks, series),
            weights=self.weights,
            intercept_leverages=self.intercept_leverages,
        )
        # The jackknife's caution offsets the covariance that is lost at the borders.
        return replace(blocked, leverage_power=1.0 if share_borders and series is None else 0.5)

    def take(self, rows: np.ndarray) -> "Sampling":
        taken = {name: a[rows] for name in _BY_ROW if (a := getattr(self, name)) is not None}
        return replace(self, **taken)

    def singly(self) -> "Sampling":
        """With each row standing for itself alone."""
        return replace(self, counts=np.ones(len(self.counts)))

    @property
    def clusterings(self) -> list[np.ndarray]:
        return [codes for codes in (self.clusters, self.crossed) if codes is not None]

    @cached_property
    def units(self) -> np.ndarray:
        """Each row's independent unit, numbered from 0: its cluster, or itself."""
        if self.clusters is None:
            return np.arange(len(self.counts))
        return np.unique(self.clusters, return_inverse=True)[1]

    @cached_property
    def copies(self) -> np.ndarray:
        """How many independent units each one stands for."""
        return self.counts if self.clusters is None else np.ones(self.units.max() + 1)

    @property
    def n_units(self) -> int:
        return int(self.copies.sum())

    def residual_df(self, n_slopes: int) -> int:
        """As for svyglm with clusters, and otherwise as for lm with an intercept by stratum."""
        n_strata = 1 if self.stratum_sizes is None else len(self.stratum_sizes)
        n_free = self.n_units - n_slopes if self.clusters is None else self.n_units
        return max((self.n_crossed or n_free) - n_strata, 1)

    @property
    def n_shared_intercepts(self) -> int:
        return 0 if self.intercept_leverages is None else round(self.intercept_leverages.sum())

    def own_leverages(self, in_family: np.ndarray | float) -> np.ndarray | float:
        """Each row's, in parameters that are no terms. A cluster's total owes none to its own."""
        leverages = 0.0 if self.holds_whole_sets else in_family / self.counts
        return (
            leverages if self.intercept_leverages is None else leverages + self.intercept_leverages
        )

    @property
    def is_simple(self) -> bool:
        """Whether the rows are independent draws with equal weights, as a likelihood assumes."""
        return self.clusters is None and self.strata is None and not np.ptp(self.weights)

    @property
    def is_stratified(self) -> bool:
        return self.strata is not None

    @property
    def signs_are_random(self) -> bool:
        """Whether a score's variance is a plain sum of its units' squares, or more."""
        return self.dispersion is None and self.strata is None

    def kept_together(self, sets: np.ndarray) -> np.ndarray:
        """Codes of rows that must not be parted: the clusters, or failing those these `sets`."""
        return sets if self.clusters is None else self.clusters

    def totals(self, values: np.ndarray) -> np.ndarray:
        """Sums over each unit's rows, along the last axis."""
        return by_cluster(values, self.clusters)

    def variance(self, influence: np.ndarray) -> Variance:
        """That of the sums of `influence` (sum, row), whose rows include their copies."""
        if self.strata is None:  # then the whole sample is centred, as a stratum would be
            means = influence.sum(axis=1, keepdims=True) / self.counts.sum()
            inflation = self.n_units / max(self.n_units - 1, 1)
            influence = (influence - means * self.counts) * np.sqrt(inflation)
        masses = np.broadcast_to(self.counts, influence.shape)
        return self.pooled(self.tally(influence, masses)[0])

    def variances(self, influence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The diagonal of `variance`, and its df, for any number of sums."""
        parts = np.array_split(influence, len(influence) // _SUMS_AT_ONCE + 1)
        found = [(np.diag(own.covariance), own.df) for own in map(self.variance, parts)]
        variances, df = np.hstack(found)
        return np.maximum(variances, 0), df

    def tally(
        self, scores: np.ndarray, masses: np.ndarray, intercepts: np.ndarray | float = 0.0
    ) -> tuple[Tally, np.ndarray]:
        """Sums for `pooled`, which add up over parts that hold whole clusters, and units' scores.

        `masses` are the rows' shares of each sum's information. `intercepts` is the part of the
        scores that the crossed levels' random intercepts give, whose variance is tallied apart.
        A unit's scores are divided by the root of its copies, so that their squares add up.
        """
        tally: Tally = {}
        if self.crossed is not None and self.clusters is not None:
            tally["by level"] = by_level(np.array([scores, masses]), self.crossed, self.n_crossed)
            scores = scores - intercepts
            by_cell = by_cluster(scores, self.clusters * self.n_crossed + self.crossed)
            tally["within cells"] = by_cell @ by_cell.T
        if self.strata is not None and (sizes := self.stratum_sizes) is not None:
            scores = scores * np.sqrt(sizes / np.maximum(sizes - 1, 1))[self.strata]
            tally["by stratum"] = by_level(scores, self.strata, len(sizes))
        scores, masses = self.totals(scores) / np.sqrt(self.copies), self.totals(masses)
        squared_masses = np.einsum("ij,ij,j->i", masses, masses, 1 / self.copies)
        tally["masses of units"] = np.array([masses.sum(axis=1), squared_masses])
        return tally | {"products": scores @ scores.T}, scores

    def pooled(self, total: Tally) -> Variance:
        """From the tallies of all the rows."""
        mass, squared_masses = total["masses of units"]
        carriers = mass**2 / (squared_masses + 1e-300)
        covariance, df = total["products"], carriers - 1
        if self.stratum_sizes is not None:
            # A stratum with one unit is not centred, which errs high.
            sizes = np.where(self.stratum_sizes > 1, self.stratum_sizes, np.inf)
            covariance = covariance - total["by stratum"] / sizes @ total["by stratum"].T
            df = np.minimum(df, np.sum(self.stratum_sizes - 1))
        if self.crossed is not None:
            covariance, df = crossing.joined(covariance, df, total)
        return Variance(covariance, np.maximum(df, 1), carriers)


def _is_nested(inner: np.ndarray | None, outer: np.ndarray | None) -> bool:
    if inner is None or outer is None:
        return False
    return len(np.unique(inner * (outer.max() + 1) + outer)) == len(np.unique(inner))
