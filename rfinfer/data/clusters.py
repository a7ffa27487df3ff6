"""Code the clusters and the sampling strata."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import DataError, listed
from . import text
from .dataset import FEWEST_CLUSTERS
from .design import StudyDesign
from .rows import Rows

_ENOUGH_CLUSTERS = 30


class Clustering(NamedTuple):
    """Codes for the ordered rows, and the columns that they came from."""

    groups: str | None = None
    clusters: np.ndarray | None = None
    crossed_column: str | None = None
    crossed: np.ndarray | None = None
    strata: np.ndarray | None = None
    stratum_sizes: np.ndarray | None = None


def read_clustering(
    design: StudyDesign, rows: Rows, order: np.ndarray, doubts: list[str]
) -> Clustering:
    """Of two crossed clusterings, the one with more clusters comes first."""

    def coded(name: str) -> np.ndarray:
        codes, labels = pd.factorize(rows.column(name).iloc[order])
        doubts.extend(text.doubts_about_labels(name, list(labels)))
        return codes

    found = [(name, coded(name)) for name in design.cluster_columns]
    found.sort(key=lambda pair: (-pair[1].max(), pair[1].tobytes()))
    if len(found) == 2 and _cells(found[0][1], found[1][1]).max() == found[0][1].max():
        del found[0]  # it is nested in the other, which holds all the dependence
    groups = found[0][0] if found else None
    strata = sizes = None
    is_a_sample = any(name is not None for name in (groups, design.weights, design.strata))
    if is_a_sample and len(found) < 2 and not design.coordinate_columns:
        sizes = _sampled_units(design.strata, groups, rows)[order]
    if design.strata is not None and sizes is not None:
        strata = coded(design.strata)
        found = [(name, _cells(strata, codes)) for name, codes in found]
        if (sizes < 2).any():
            lonely = rows.column(design.strata).iloc[order[sizes < 2]]
            raise _lonely_units(design.strata, lonely, "cluster" if found else "row")
    if design.time is None:  # a few long series hold many independent stretches
        for name, codes in found:
            doubts += _doubts_about_count(name, codes.max() + 1)
    first, second = [*found, (None, None), (None, None)][:2]
    return Clustering(*first, *second, strata, sizes)


def _cells(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _sampled_units(strata: str | None, groups: str | None, rows: Rows) -> np.ndarray:
    """For each row that is used, how many clusters, or else rows, its stratum has in the table.

    How many of them fall in a domain is a matter of chance, so those that do not still count.
    """
    sample = Rows(rows.table, {}, [name for name in (strata, groups) if name is not None])
    sample.frequencies = rows.frequencies
    sample.keep(sample.copies > 0)
    codes = np.zeros(sample.count, dtype=np.intp)
    if strata is not None:
        codes = pd.factorize(sample.column(strata))[0]
    if groups is None:
        sizes = np.bincount(codes, sample.copies)
    else:
        clusters = _cells(codes, pd.factorize(sample.column(groups))[0])
        sizes = np.bincount(codes[np.unique(clusters, return_index=True)[1]]).astype(float)
    return sizes[codes[rows.used[sample.used]]]


def _lonely_units(name: str, labels: pd.Series, unit: str) -> DataError:
    lonely = labels.unique()
    return DataError(
        f"strata={name!r} has {len(lonely)} strata with only one {unit} ({listed(lonely)}), "
        "so their variance cannot be estimated. Merge each with a similar stratum, or leave "
        "strata out, which is conservative if no two strata share a cluster's label."
    )


def _doubts_about_count(name: str, count: int) -> list[str]:
    if count < FEWEST_CLUSTERS:
        raise DataError(
            f"Clustering by {name!r} gives {count} clusters, and at least {FEWEST_CLUSTERS} are "
            "needed. With so few, use it as a conditioning feature instead."
        )
    if count >= _ENOUGH_CLUSTERS:
        return []
    return [
        f"There are few clusters: {count} in {name!r}. With fewer than "
        f"{_ENOUGH_CLUSTERS}, p-values and standard errors are rough, and power is low."
    ]
