import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.tree import DecisionTreeRegressor

from rfinfer.trees.branches import Menu, best_sprouts
from rfinfer.trees.shallow import Histograms, grow_paths


@given(st.integers(0, 999))
def test_a_shallow_tree_has_scikit_learns_leaves(seed):
    rng = np.random.default_rng(seed)
    bins, y, weights = rng.integers(8, size=(2, 300)), rng.normal(size=300), rng.uniform(1, 2, 300)
    rows, ordered = np.arange(300)[None], np.zeros(2, dtype=bool)
    paths = grow_paths(
        Histograms(bins, ordered), ~ordered[None], y * weights, weights, rows, 2, 0.05, rng
    )
    nodes = {tuple(np.all([cut.bins[bins[cut.feature]] for cut in p], axis=0)) for p in paths}
    tree = DecisionTreeRegressor(max_depth=2, min_weight_fraction_leaf=0.05).fit(bins.T, y, weights)
    assert nodes == set(map(tuple, tree.decision_path(bins.T).toarray().T[1:].astype(bool)))


@given(st.integers(0, 999))
def test_the_best_sprout_is_the_best_of_all_splits_and_subsets(seed):
    rng = np.random.default_rng(seed)
    bins, pulls, masses = rng.integers(5, size=60), rng.normal(size=(3, 60)), rng.random((3, 60))
    menu, priors = (
        Menu.of(bins, rng.normal(size=(4, 5)), -3 * rng.random(4), -2.0),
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
