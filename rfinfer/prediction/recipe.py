"""The sizes of the default forest. A model saves them, so changing a default spares old files."""

import math
from dataclasses import dataclass

import numpy as np

from ..data import Dataset
from ..options import ForestOptions
from ..saving import saved_as

_PAIRS = (40, 128)
_PAIRS_TIMES_ROOT_WORK = 20_000  # a tree's work is its rows times the features tried
# A larger n_trees than these allow is meant for tests, whose trees are far smaller.
_MOST_PAIRS_ASKED = 1_000
_MOST_PAIRS_TIMES_ROWS = 2_000_000
_MOST_ROWS_PER_TREE = 100_000
_FEATURES_ALWAYS_TRIED = 8
_SHARE_OF_FEATURES = 0.5
_ROWS_PER_BATCH = 400_000
_CODES_PER_BATCH = 30_000_000
_LABELS_PER_BATCH = 2_000_000


@saved_as("paired recipe")
@dataclass(frozen=True)
class Recipe:
    """Pair j grows tree 2j on half of the units, and tree 2j + 1 on the other half."""

    n_pairs: int
    pairs_per_batch: int
    most_rows: int  # that one tree takes from its half
    max_features: int
    seed: int

    @classmethod
    def make(cls, data: Dataset, options: ForestOptions, seed: int) -> "Recipe":
        n_rows, n_features = data.values.shape
        tried = max(_FEATURES_ALWAYS_TRIED, math.ceil(_SHARE_OF_FEATURES * n_features))
        n_pairs = int(np.clip(_PAIRS_TIMES_ROOT_WORK / math.sqrt(n_rows * tried), *_PAIRS))
        most_rows = options.subsample or _MOST_ROWS_PER_TREE
        if options.n_trees:
            affordable = max(_MOST_PAIRS_TIMES_ROWS // min(n_rows, 2 * most_rows), n_pairs)
            n_pairs = min(math.ceil(options.n_trees / 2), _MOST_PAIRS_ASKED, affordable)
        rows_per_batch = min(_ROWS_PER_BATCH, _CODES_PER_BATCH // n_features)
        rows_per_batch = min(rows_per_batch, _LABELS_PER_BATCH // (len(data.response_labels) or 1))
        # Four batches or more, so that a pilot is cheap and workers have something to share.
        per_batch = min(rows_per_batch // min(n_rows, 2 * most_rows), math.ceil(n_pairs / 4))
        return cls(n_pairs, max(per_batch, 1), most_rows, min(tried, n_features), seed)

    @property
    def batches(self) -> list[range]:
        starts = range(0, self.n_pairs, self.pairs_per_batch)
        return [range(first, min(first + self.pairs_per_batch, self.n_pairs)) for first in starts]
