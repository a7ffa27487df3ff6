import math

import numpy as np
import pytest
from scipy.stats import chisquare

from rfinfer.trees import (
    TreeSettings,
    count_blind_leaves,
    draw_anchored,
    draw_subsets,
    sum_over_shared_leaves,
)


@pytest.mark.parametrize(("n", "size"), [(12, 3), (6, 3)])
def test_every_subset_is_equally_likely(n, size):
    subsets = draw_subsets(np.random.default_rng(0), n, size, 30_000)
    distinct, counts = np.unique(subsets, axis=0, return_counts=True)
    assert len(distinct) == math.comb(n, size)
    assert chisquare(counts).pvalue > 0.001


def test_anchored_subsets_hold_their_anchor_once():
    anchors = np.arange(20).repeat(50)
    subsets = draw_anchored(np.random.default_rng(0), 20, 5, anchors)
    assert (subsets[:, 0] == anchors).all()
    assert (np.diff(np.sort(subsets), axis=1) > 0).all()
    assert set(subsets[:, 1:].ravel()) == set(range(20))


def sharing(depths, settings):
    rng = np.random.default_rng(0)
    counts = count_blind_leaves(np.arange(20).repeat(50), 20, depths, 4000, 200, settings, rng)
    return [sum_over_shared_leaves(leaves) / 4000 for leaves in counts]


def test_a_blind_stump_separates_bins_in_proportion_to_their_distance():
    stump, deeper = sharing([1, 3], TreeSettings())
    distance = np.abs(np.arange(20) - np.arange(20)[:, None])
    np.testing.assert_allclose(stump, 1 - distance / 19, atol=0.01)
    np.testing.assert_allclose(np.diag(deeper), 1)
    assert (deeper <= stump).all()
    assert deeper.sum() < 0.6 * stump.sum()


def test_blind_trees_obey_the_stopping_rules():
    stump, limited = sharing([1, 3], TreeSettings(max_depth=1))
    np.testing.assert_array_equal(stump, limited)
    assert sharing([5], TreeSettings(min_samples_leaf=80))[0][0, 4] == 1
