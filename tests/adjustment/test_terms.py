import pickle

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rfinfer.adjustment import Adjustment, Atom, Index, Points, bin_edges, columns_of

LINES = [(Atom(column, "power", 1),) for column in range(3)]


def test_curves_are_legendre_polynomials():
    position = np.linspace(0, 1, 9)
    curves = [(Atom(0, "curve", degree),) for degree in range(7)]
    expected = np.polynomial.legendre.legvander(2 * position - 1, 6)
    ours = Points(position[None], position[None]).evaluate(curves)
    np.testing.assert_allclose(ours.T, expected, atol=1e-12)


def test_a_term_is_the_product_of_its_atoms():
    rng = np.random.default_rng(0)
    rank, code, root = rng.random(50), rng.integers(4, size=50), rng.random(50)
    value = rng.normal(size=50)
    expected = {
        (): np.ones(50),
        (Atom(0, "power", 3),): value**3,
        (Atom(0, "step", 0.4), Atom(1, "level", 2)): (rank > 0.4) & (code == 2),
        (Atom(0, "below", 0.4), Atom(0, "power", 1), Atom(1, "among", (0, 1))): (
            (rank <= 0.4) * value * (code < 2)
        ),
    }
    points = Points(np.array([rank, code]), np.array([value, code]))
    for own in (points, pickle.loads(pickle.dumps(points))):
        ours = own.evaluate(list(expected), root=root)
        np.testing.assert_allclose(ours, np.array(list(expected.values())) * root)


def test_a_curve_in_an_index_belongs_only_to_a_class_that_holds_all_its_features():
    x = np.random.default_rng(1).random((3, 100))
    ridge = (Atom(Index.of(LINES[:2], np.ones(2), Points(x, x)), "curve", 2),)
    assert columns_of(ridge) == {0, 1}
    adjustment = Adjustment(dict.fromkeys([(), *LINES, ridge], 0.0))
    apart, together = np.array([[1, 0, 1], [0, 1, 1]], bool), np.array([[1, 1, 0]], bool)
    assert adjustment.narrowed(apart).terms == [(), *LINES]
    assert adjustment.narrowed(together).terms == [(), *LINES[:2], ridge]


def test_a_term_that_joins_twice_is_shrunk_by_the_lesser_amount():
    first, second, third = LINES
    joined = Adjustment({(): 0, first: 5, second: 1}).joined({first: 2, second: 9, third: 4})
    assert joined.shrinkage == {(): 0, first: 2, second: 1, third: 4}


@given(st.lists(st.integers(0, 40), min_size=1, max_size=200), st.integers(2, 20))
def test_no_bin_is_empty_and_few_values_each_get_their_own(values, most):
    positions = np.array(values) / 40
    counts = np.bincount(np.searchsorted(bin_edges(positions, most), positions))
    assert counts.all()
    assert len(counts) == len(set(values)) if len(set(values)) <= most else len(counts) <= most
