import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfinfer.trees.binned import Coding, grow_binned
from rfinfer.trees.binned.coding import code_categories
from rfinfer.trees.binned.cuts import best_cuts
from rfinfer.trees.binned.packed import LEAF

SEEDS = st.integers(0, 10**6)


def squared_error(target, weight, right):
    sides = [side for side in (right, ~right) if side.any()]
    means = [np.average(target[side], weights=weight[side]) for side in sides]
    return sum(weight[s] @ (target[s] - mean) ** 2 for s, mean in zip(sides, means, strict=True))


@given(SEEDS, st.sampled_from([-1, -2]), st.booleans())
def test_the_chosen_cut_has_the_least_error_of_those_tried(seed, axis, is_weighted):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 13, 6)
    position = np.minimum(np.arange(12), size[:, None] - 1)
    codes = rng.integers(rng.choice([2, 60_000]), size=(3, 12), dtype=np.uint16)[:, position]
    target, weight = rng.random((2, 12), dtype=np.float32)[:, position] + np.float32(0.1)
    weight = weight if is_weighted else np.ones_like(weight)
    fractions = rng.random((2, 3, 6), dtype=np.float32)
    blocks = [codes, target, np.arange(12) < size[:, None], weight]
    blocks = [(block if axis == -1 else block.swapaxes(-1, -2)).copy() for block in blocks]
    chosen = best_cuts(*blocks[:3], blocks[3] if is_weighted else None, fractions, axis)

    for node, n in enumerate(size):
        x, rest = codes[:, node, :n].astype(float), (target[node, :n], weight[node, :n])
        cuts = x.min(axis=1) + fractions[..., node] * np.ptp(x, axis=1)
        before = squared_error(*rest, np.ones(n, dtype=bool))
        best = before - min(squared_error(*rest, x[c] > cut[c]) for cut in cuts for c in range(3))
        gain = before - squared_error(*rest, x[chosen.candidate[node]] > chosen.cut[node])
        assert gain == pytest.approx(best, rel=2e-3, abs=1e-6)
        assert chosen.found[node] or best < 1e-6


def walk(trees, node, point, path=()):
    """The nodes on a point's way down, one step at a time."""
    if trees.feature[node] == LEAF:
        return [*path, node]
    left = trees.n_trees + 2 * np.count_nonzero(trees.feature[:node] != LEAF)
    goes_right = point[trees.feature[node]] > trees.cut[node]
    return walk(trees, left + goes_right, point, (*path, node))


@given(SEEDS, st.integers(1, 3), st.sampled_from([0, 2.5]), st.booleans())
def test_leaves_hold_the_shrunken_means_of_the_rows_that_reach_them(seed, tried, pull, weighted):
    rng = np.random.default_rng(seed)
    codes = rng.integers([[2], [5], [60_000]], size=(3, 40)).astype(np.uint16)
    target, weight = rng.normal(size=40), rng.random(40) + 0.1 if weighted else None
    subsamples = [np.arange(25), np.arange(25, 40), np.array([7])]
    trees = grow_binned(codes, np.zeros(3), target, weight, subsamples, tried, 3, rng)
    packed = trees.packed(pull)
    summed = np.array([weight * target, weight] if weighted else [target])
    for tree, rows in enumerate(subsamples):
        paths = [walk(trees, tree, codes[:, row]) for row in rows]
        found = packed.values[:, packed.leaves(codes[:, rows], np.full((1, len(rows)), tree))[0]]
        for path, value in zip(paths, found.T, strict=True):
            expected = summed[:, rows].mean(axis=1)
            for node in path[1:]:
                inside = rows[[node in other for other in paths]]
                expected = (summed[:, inside].sum(axis=1) + pull * expected) / (len(inside) + pull)
            np.testing.assert_allclose(value, expected, atol=1e-6)
            assert sum(path[-1] in other for other in paths) < 3


@given(SEEDS)
def test_codes_keep_the_order_and_ignore_the_units(seed):
    rng = np.random.default_rng(seed)
    values = np.sort(np.column_stack([rng.standard_cauchy(400), rng.integers(8, size=400)]), axis=0)
    codes, rescaled = (
        Coding.learn(v, np.zeros(2)).encode(v) for v in (values, 1e-7 * values + 1e-6)
    )
    assert (np.diff(codes.astype(int)) >= 0).all()
    assert len(set(codes[1])) == 8
    np.testing.assert_array_equal(codes, rescaled)


def test_a_rare_categorys_code_does_not_reveal_its_own_rows_target():
    rng = np.random.default_rng(0)
    category, noise = rng.integers(900, size=4000), rng.normal(size=4000)

    def correlation(target):
        codes, _ = code_categories(category, 900, np.zeros(4000, int), target, None, rng)
        return np.corrcoef(codes, target)[0, 1]

    assert abs(correlation(noise)) < 0.06
    assert correlation(noise + 2 * rng.normal(size=900)[category]) > 0.6


@given(SEEDS)
def test_a_rows_copies_count_in_each_outputs_mean(seed):
    rng = np.random.default_rng(seed)
    codes = rng.integers(4, size=(2, 30)).astype(np.uint16)
    target, weight, copies = rng.random((3, 30)), rng.random(30) + 0.1, rng.integers(1, 9, 30) * 1.0
    trees = grow_binned(codes, np.zeros(2), target, weight, [np.arange(30)], 2, 12, rng, copies)
    paths = [walk(trees, 0, point) for point in codes.T]
    for node in range(len(trees.feature)):
        inside = np.repeat([node in path for path in paths], copies.astype(int))
        expanded = np.vstack([weight * target, weight]).repeat(copies.astype(int), axis=1)
        np.testing.assert_allclose(trees.means[:, node], expanded[:, inside].mean(axis=1))
        assert trees.size[node] == inside.sum()
        assert trees.feature[node] == LEAF or inside.sum() >= 12
