import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.tree import DecisionTreeRegressor

from rfinfer import trees
from rfinfer.trees import TrainingSet, TreeSettings, draw_subsets, grow_trees
from rfinfer.trees.routing import route_paths, route_sets
from tests.trees import plain_cart


def grow(x, y, subsamples, settings=None, n_categories=None):
    data = TrainingSet(x, y, np.zeros(x.shape[1], int) if n_categories is None else n_categories)
    return grow_trees(data, subsamples, settings or TreeSettings(), np.random.default_rng(0))


@given(
    seed=st.integers(0, 10_000),
    size=st.integers(3, 40),
    tree_settings=st.builds(
        TreeSettings,
        min_samples_split=st.integers(2, 6),
        min_samples_leaf=st.integers(1, 3),
        max_depth=st.none() | st.integers(1, 4),
    ),
)
def test_matches_a_plain_cart_with_ties_and_categories(seed, size, tree_settings):
    rng = np.random.default_rng(seed)
    # The best subset under a minimum leaf size need not be a cut in the order of the means.
    n_categories = np.array([0, 0, 4 if tree_settings.min_samples_leaf == 1 else 0])
    x = np.column_stack([rng.random(60), rng.integers(5, size=60), rng.integers(4, size=60)])
    y = x[:, 0] + (x[:, 2] == 1) + rng.normal(size=60)
    subsamples = draw_subsets(rng, 60, size, 2)
    predictions = grow(x, y, subsamples, tree_settings, n_categories).predict(x)
    # Equal gains make equal partitions of a tree's own rows, so those are compared.
    for rows, ours in zip(subsamples, predictions, strict=True):
        expected = plain_cart.predict(x[rows], y[rows], x[rows], n_categories > 0, tree_settings)
        np.testing.assert_allclose(ours[rows], expected, atol=1e-12)


@pytest.mark.parametrize(("n", "size", "width", "leaf"), [(300, 50, 1, 1), (70_000, 400, 4, 20)])
def test_matches_scikit_learn_at_new_points(n, size, width, leaf):
    rng = np.random.default_rng(1)
    x, points = (rng.random((count, width), dtype=np.float32).astype(float) for count in (n, 90))
    y = np.sin(6 * x).sum(axis=1) + rng.normal(size=n)
    subsamples = draw_subsets(rng, n, size, 30)
    ours = grow(x, y, subsamples, TreeSettings(min_samples_leaf=leaf)).predict(points)
    oracle = DecisionTreeRegressor(min_samples_split=3, min_samples_leaf=leaf)
    theirs = [oracle.fit(x[rows], y[rows]).predict(points) for rows in subsamples]
    np.testing.assert_allclose(ours, theirs, atol=1e-10)


def test_max_features_limits_the_choice_of_split():
    rng = np.random.default_rng(2)
    x = rng.random((100, 4))
    subsamples = draw_subsets(rng, 100, 30, 2000)
    for max_features, expected in [(None, 1.0), (2, 0.5), (1, 0.25)]:
        roots = grow(x, x[:, 2], subsamples, TreeSettings(max_features)).feature[:2000]
        assert np.mean(roots == 2) == pytest.approx(expected, abs=0.05)


def test_equal_gains_favour_no_feature():
    rng = np.random.default_rng(3)
    x = np.repeat(rng.random((100, 1)), 2, axis=1)
    roots = grow(x, x[:, 0], draw_subsets(rng, 100, 20, 2000)).feature[:2000]
    assert roots.mean() == pytest.approx(0.5, abs=0.06)


def test_a_category_unseen_by_a_tree_follows_the_larger_child():
    x = np.array([[0.0], [0], [0], [1], [2]])
    grown = grow(x, np.array([5.0, 5, 5, 1, 9]), np.array([[0, 1, 2, 3]]), None, np.array([3]))
    np.testing.assert_allclose(grown.predict(np.array([[0.0], [1], [2]])), [[5, 1, 5]])


def test_padded_subsamples_ignore_their_padding():
    x, y = np.arange(6.0)[:, None], np.array([0.0, 0, 1, 1, 7, 7])
    predictions = grow(x, y, np.array([[0, 1, 2, 3, 6, 6], [0, 1, 2, 3, 4, 5]])).predict(x)
    np.testing.assert_allclose(predictions, [[0, 0, 1, 1, 1, 1], y], atol=1e-12)


def test_the_engine_needs_only_numpy():
    code = "import sys, trees; print({'pandas', 'scipy', 'rfinfer'} & set(sys.modules))"
    code = f"import sys; sys.path.append({str(Path(trees.__file__).parents[1])!r}); {code}"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("n_points", [1, 64, 130])
def test_both_ways_of_routing_agree(n_points):
    rng = np.random.default_rng(4)
    x = np.column_stack([rng.random(200), rng.integers(5, size=200), rng.integers(20, size=200)])
    subsamples = draw_subsets(rng, 200, 40, 300)
    grown = grow(x, rng.normal(size=200), subsamples, None, np.array([0, 0, 20]))
    np.testing.assert_array_equal(route_sets(grown, x[:n_points]), route_paths(grown, x[:n_points]))
