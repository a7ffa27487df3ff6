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
    strata = None
    if design.strata is not None:
        strata = coded(design.strata)
        found = [(name, _cells(strata, codes)) for name, codes in found]
        _refuse_lonely_units(design, rows, order, strata, found[0][1] if found else None)
    if design.time is None:  # a few long series hold many independent stretches
        for name, codes in found:
            doubts += _doubts_about_count(name, codes.max() + 1)
    first, second = [*found, (None, None), (None, None)][:2]
    return Clustering(*first, *second, strata)


def _cells(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return pd.factorize(first * (second.max() + 1) + second)[0]


def _refuse_lonely_units(
    design: StudyDesign,
    rows: Rows,
    order: np.ndarray,
    strata: np.ndarray,
    clusters: np.ndarray | None,
) -> None:
    if clusters is None:
        sizes = np.bincount(strata, rows.copies[order])
    else:
        sizes = np.bincount(strata[np.unique(clusters, return_index=True)[1]])
    if (sizes < 2).any():
        lonely = rows.column(str(design.strata)).iloc[order][sizes[strata] < 2].unique()
        raise DataError(
            f"strata={design.strata!r} has {len(lonely)} strata with only one "
            f"{'row' if clusters is None else 'cluster'} among the rows used ({listed(lonely)}), "
            "so their variance cannot be estimated. Merge each with a similar stratum, or leave "
            "strata out, which is conservative if no two strata share a cluster's label."
        )


def _doubts_about_count(name: str, count: int) -> list[str]:
    if count < FEWEST_CLUSTERS:
        raise DataError(
            f"groups={name!r} gives {count} clusters, and at least {FEWEST_CLUSTERS} are "
            "needed. With so few, use it as a conditioning feature instead."
        )
    if count >= _ENOUGH_CLUSTERS:
        return []
    return [
        f"There are few clusters: {count} in {name!r}. With fewer than "
        f"{_ENOUGH_CLUSTERS}, p-values and standard errors are rough, and power is low."
    ]
