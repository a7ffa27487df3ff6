import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.tree import DecisionTreeRegressor

from rfinfer.adjustment import indicators_of
from rfinfer.trees.branches import Menu, best_sprouts
from rfinfer.trees.shallow import Histograms, grow_paths


def counted(bins, is_unordered):
    return Histograms(bins, is_unordered, indicators_of)


@given(st.integers(0, 999))
def test_a_shallow_tree_has_scikit_learns_leaves(seed):
    rng = np.random.default_rng(seed)
    bins, y, weights = rng.integers(8, size=(2, 300)), rng.normal(size=300), rng.uniform(1, 2, 300)
    rows, ordered = np.arange(300)[None], np.zeros(2, dtype=bool)
    paths = grow_paths(
        counted(bins, ordered), ~ordered[None], y * weights, weights, rows, 2, 0.05, rng
    )
    nodes = {tuple(np.all([cut.bins[bins[cut.feature]] for cut in p], axis=0)) for p in paths}
    tree = DecisionTreeRegressor(max_depth=2, min_weight_fraction_leaf=0.05).fit(bins.T, y, weights)
    assert nodes == set(map(tuple, tree.decision_path(bins.T).toarray().T[1:].astype(bool)))


@given(st.integers(0, 999))
def test_the_best_sprout_is_the_best_of_all_splits_and_subsets(seed):
    rng = np.random.default_rng(seed)
    bins, pulls, masses = rng.integers(5, size=60), rng.normal(size=(3, 60)), rng.random((3, 60))
    menu, priors = (
        Menu(bins, rng.normal(size=(4, 5)), -3 * rng.random(4), -2.0, np.eye(5)[:, bins]),
        -rng.random((3, 1)),
    )
    subsets = [(np.array(signs), -2.0) for signs in itertools.product([1, -1], repeat=5)]
    expected = max(
        (pull @ table[bins]) ** 2 / (mass @ table[bins] ** 2) + 2 * (prior + own)
        for pull, mass, (prior,) in zip(pulls, masses, priors, strict=True)
        for table, own in [*zip(menu.tables, menu.log_priors, strict=True), *subsets]
    )
    (sprout,) = best_sprouts([menu], pulls, masses, priors, 1)
    assert sprout.score == pytest.approx(expected, abs=1e-4)


@given(st.integers(0, 999))
def test_a_stump_finds_the_best_subset_of_any_features_categories(seed):
    rng = np.random.default_rng(seed)
    bins, y = rng.integers([[3], [5]], size=(2, 200)), rng.normal(size=200)
    histograms, everything = counted(bins, np.ones(2, bool)), np.ones((1, 2), bool)
    (cut,), _ = grow_paths(histograms, everything, y, y**0, np.arange(200)[None], 1, 0.01, rng)

    def explained(labels, feature):
        """Less the price of choosing so many of the labels."""
        side, ways = labels[bins[feature]], math.comb(len(labels), int(labels.sum()))
        squares = (y - y.mean())[side].sum() ** 2 * 200 / (side.sum() * (~side).sum())
        return squares - 2 * max(np.log(ways / 8), 0) * np.mean(y**2)

    best = max(
        explained(np.array(labels), feature)
        for feature, count in enumerate([3, 5])
        for labels in itertools.product([True, False], repeat=count)
        if 0 < sum(labels) < count
    )
    assert explained(cut.bins, cut.feature) == pytest.approx(best, rel=1e-4)


def test_a_path_keeps_to_one_component():
    rng = np.random.default_rng(0)
    bins, components = rng.integers(8, size=(4, 900)), np.array([[1, 0, 1, 0], [0, 1, 1, 0]], bool)
    y, rows = bins.sum(axis=0) - 14.0, rng.integers(900, size=(20, 600))
    paths = grow_paths(counted(bins, np.zeros(4, bool)), components, y, y**0, rows, 3, 0.01, rng)
    used = {tuple(sorted({cut.feature for cut in path})) for path in paths}
    assert used == {(0,), (1,), (2,), (0, 2), (1, 2)}


@given(st.integers(0, 999))
def test_every_node_holds_rows_though_the_splits_run_out(seed):
    rng = np.random.default_rng(seed)
    bins, y, weights = rng.integers(3, size=(3, 40)), rng.normal(size=40), rng.lognormal(size=40)
    histograms, rows = counted(bins, np.arange(3) > 0), np.tile(np.arange(40), (5, 1))
    paths = grow_paths(histograms, np.eye(3, dtype=bool), y, weights, rows, 4, 0.01, rng)
    assert all(np.all([c.bins[bins[c.feature]] for c in path], axis=0).any() for path in paths)
