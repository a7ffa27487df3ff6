"""The paper's forest: subsamples structured around anchors, grown in seeded batches."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .. import limits
from ..data import Dataset
from ..errors import OptionError
from ..options import ForestOptions
from ..parallel import Runner
from ..saving import saved_as
from ..trees import TrainingSet, Trees, TreeSettings, draw_anchored, grow_trees
from .learners import Learners, fit_learners, fresh

Outcome = TypeVar("Outcome")

# The tree engine imports only numpy, so its classes are registered here.
saved_as("trees")(Trees)
saved_as("tree settings")(TreeSettings)

_ANCHORS = 50
_TREES_PER_ANCHOR = 250
_LARGEST_DEFAULT_SUBSAMPLE = 1_000
_ROWS_PER_BATCH = 320_000
_VALUES_PER_BATCH = 3_200_000  # about a second's work, so that Ctrl-C is prompt
_TREES_PER_BATCH = 3_200
_LEARNERS_PER_BATCH = 100
_TRIAL_LEARNERS = 2


@saved_as("plan")
@dataclass(frozen=True)
class Plan:
    """Everything that decides the forest. Tree t has anchor t % n_anchors.

    A unit is a row, or a whole cluster if the data have groups.
    """

    n_features: int
    n_units: int
    units_per_tree: int
    subsample: int
    n_trees: int
    n_anchors: int
    settings: TreeSettings
    learner: Any
    seed: int

    @classmethod
    def make(cls, data: Dataset, options: ForestOptions, seed: int) -> "Plan":
        # The paper uses 30, 50 and 75 rows for n = 250, 500 and 1000.
        default = min(round(math.sqrt(5 * data.n_rows)), data.n_rows // 2)
        subsample = options.subsample_size(data.n_rows, min(default, _LARGEST_DEFAULT_SUBSAMPLE))
        units_per_tree = subsample
        if data.clusters is not None:
            wanted = round(subsample * data.n_units / data.n_rows)
            units_per_tree = min(max(wanted, 2), data.n_units // 2)
        n_trees, n_anchors = _tree_counts(options)
        limits.check(n_trees, limits.TREES, "trees", "Lower n_anchors or n_per_anchor.")
        settings = options.tree_settings(len(data.features))
        learner = None if options.learner is None else fresh(options.learner)
        return cls(
            len(data.features),
            data.n_units,
            units_per_tree,
            subsample,
            n_trees,
            n_anchors,
            settings,
            learner,
            seed,
        )

    @property
    def batches(self) -> list[range]:
        most = _TREES_PER_BATCH if self.learner is None else _LEARNERS_PER_BATCH
        tried = self.settings.max_features or self.n_features
        rows = min(_ROWS_PER_BATCH, _VALUES_PER_BATCH // tried)
        count = math.ceil(self.n_trees / max(1, min(most, rows // self.subsample)))
        edges = np.linspace(0, self.n_trees, count + 1).astype(int).tolist()
        return list(map(range, edges[:-1], edges[1:]))

    def anchor_of(self, trees: range) -> np.ndarray:
        return np.array(trees) % self.n_anchors


@saved_as("batch")
class Batch(NamedTuple):
    trees: range
    units: np.ndarray  # (tree, units_per_tree): what each tree saw
    models: Trees | Learners


@saved_as("ensemble")
class Ensemble:
    """A forest that is either kept, or grown and dropped one batch at a time."""

    def __init__(self, data: Dataset, plan: Plan):
        self.data, self.plan = data, plan
        self._kept: list[Batch] | None = None

    def check(self) -> None:
        """Raise now what `keep` would raise later. A learner is tried on a few subsamples."""
        limits.check_tree_rows(self.plan.n_trees, self.plan.subsample)
        if self.plan.learner is not None:
            _AnchorGrower(self.data, self.plan)(range(_TRIAL_LEARNERS))

    def keep(self, runner: Runner) -> "Ensemble":
        """Grow the trees and hold on to them, unless that is done."""
        if self._kept is None:
            grower = _AnchorGrower(self.data, self.plan)
            self._kept = list(runner.map(grower, self.plan.batches, "Growing"))
        return self

    def map(self, function: Callable[[Batch], Outcome], runner: Runner) -> Iterator[Outcome]:
        """Apply `function` to each batch, in order."""
        if self._kept is not None:
            return runner.map(function, self._kept, "Predicting")
        task = partial(_grow_then, _AnchorGrower(self.data, self.plan), function)
        return runner.map(task, self.plan.batches, "Growing")


def _grow_then(
    grower: "_AnchorGrower", function: Callable[[Batch], Outcome], trees: range
) -> Outcome:
    return function(grower(trees))


class _AnchorGrower:
    def __init__(self, data: Dataset, plan: Plan):
        self.data, self.plan = data, plan
        rng = np.random.default_rng([plan.seed, 0])
        self.anchors = np.resize(rng.permutation(plan.n_units), plan.n_anchors)
        if plan.learner is None:
            self.training = TrainingSet(data.values, data.y, data.n_categories)
        if data.clusters is not None:
            self.rows_by_cluster = np.lexsort((rng.random(data.n_rows), data.clusters))
            self.cluster_size = np.bincount(data.clusters)

    def __call__(self, trees: range) -> Batch:
        plan = self.plan
        rng = np.random.default_rng([plan.seed, 1, trees.start])
        anchors = self.anchors[plan.anchor_of(trees)]
        units = draw_anchored(rng, plan.n_units, plan.units_per_tree, anchors)
        rows = units if self.data.clusters is None else self._rows_of_clusters(units, rng)
        if plan.learner is None:
            return Batch(trees, units, grow_trees(self.training, rows, plan.settings, rng))
        return Batch(trees, units, fit_learners(plan.learner, self.data, rows, rng))

    def _rows_of_clusters(self, clusters: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """All rows of each cluster, or a random window of an unusually large one."""
        quota = 2 * math.ceil(self.plan.subsample / self.plan.units_per_tree)
        step = np.arange(min(quota, self.cluster_size.max()))
        size = self.cluster_size[clusters][..., None]
        start = (self.cluster_size.cumsum() - self.cluster_size)[clusters][..., None]
        rows = self.rows_by_cluster[start + (rng.integers(size) + step) % size]
        return np.sort(np.where(step < size, rows, self.data.n_rows).reshape(len(clusters), -1))


def _tree_counts(options: ForestOptions) -> tuple[int, int]:
    n_trees, n_anchors, per_anchor = options.n_trees, options.n_anchors, options.n_per_anchor
    if n_trees is None:
        n_anchors = n_anchors or _ANCHORS
        return n_anchors * (per_anchor or _TREES_PER_ANCHOR), n_anchors
    if n_anchors is None:
        n_anchors = min(_ANCHORS, n_trees // 2) if per_anchor is None else n_trees // per_anchor
    if not 2 <= n_anchors <= n_trees / 2 or (per_anchor and n_anchors * per_anchor != n_trees):
        raise OptionError(
            f"n_trees={n_trees} must equal n_anchors x n_per_anchor ({n_anchors} x "
            f"{per_anchor or n_trees // n_anchors}), each at least 2. Give two of the three."
        )
    return n_trees, n_anchors
