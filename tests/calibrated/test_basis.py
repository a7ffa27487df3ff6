import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rfinfer.calibrated.basis import Basis
from rfinfer.calibrated.learning import Learner
from rfinfer.calibrated.terms import Atom, Axis, Points, in_null

EVERYTHING = np.ones((1, 4), dtype=bool)


def uniform_points(seed, n=1500):
    x = np.random.default_rng(seed).random((4, n))
    return x, Points(x, x - 0.5)


def learned(points, target, membership=EVERYTHING, axes=None):
    basis = Basis(points, np.ones(points.n_rows))
    Learner(points, axes or [Axis(points.n_rows)] * 4, None, points.n_rows).grow(
        basis, target, membership
    )
    return basis


@given(st.integers(0, 99), st.lists(st.tuples(st.integers(0, 1), st.integers(1, 25)), max_size=30))
def test_a_basis_grown_in_parts_projects_as_least_squares_does(seed, curves):
    rng = np.random.default_rng(seed)
    x = np.array([rng.random(200), rng.integers(4, size=200) / 4])  # the second has few values
    points, root, y = Points(x, x), rng.uniform(0.5, 2, 200), rng.normal(size=200)
    terms = [(Atom(axis, "curve", degree),) for axis, degree in curves]
    basis = Basis(points, root, [(), *terms[:10]])
    basis.add(terms[10:])
    design = (points.evaluate([(), *terms]) * root).T
    expected = y - design @ np.linalg.lstsq(design, y, rcond=1e-9)[0]
    np.testing.assert_allclose(basis.off(y), expected, atol=1e-5)
    np.testing.assert_allclose(
        basis.coefficients(y) @ basis.weighted(basis.terms), y - expected, atol=1e-5
    )


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.sin(50 * x[0]),
        lambda x: np.sin(7 * x[1]) * np.cos(9 * x[2]) * 2,
        lambda x: np.cos(6 * (x[0] - x[1] + x[3])),
        lambda x: 2.0 * (x[0] > 0.3) * (x[1] < 0.6) * (x[2] > 0.2),
        lambda x: np.sign(x[0] - 0.45) * np.sign(x[3] - 0.55),
    ],
    ids=["wave", "surface", "ridge", "box", "chessboard"],
)
def test_the_learner_spans_nearly_all_of_a_hard_function(function):
    x, points = uniform_points(0)
    truth = function(x)
    basis = learned(points, truth + np.random.default_rng(1).normal(0, 0.5, 1500))
    assert np.mean(basis.off(truth) ** 2) < 0.02 * truth.var()


def test_the_learner_finds_that_numbers_are_codes():
    x, _ = uniform_points(2)
    rng = np.random.default_rng(3)
    code = rng.integers(60, size=1500)
    x[0], truth = (code + 0.5) / 60, rng.normal(size=60)[code]
    axes = [Axis(60, codes=tuple(np.unique(x[0]))), *[Axis(1500)] * 3]
    basis = learned(Points(x, x - 0.5), truth + rng.normal(size=1500), axes=axes)
    np.testing.assert_allclose(basis.off(truth), 0, atol=1e-6)


def test_the_learner_stays_in_the_null_and_seldom_fits_noise():
    x, points = uniform_points(4)
    null = np.array([[True, False, True, True], [False, True, True, True]])
    basis = learned(points, np.sin(5 * (x[0] + x[1] + x[2])) + np.sin(9 * x[0] * x[2]), null)
    assert len(basis) > 10
    assert in_null(basis.terms, null) == basis.terms
    noises = np.random.default_rng(5).normal(size=(20, 1500))
    assert sum(len(learned(points, noise)) > 1 for noise in noises) <= 4


@pytest.mark.parametrize("clusters", [None, np.arange(1500) // 5])
def test_a_forest_outdoes_a_basis_only_if_it_missed_something_in_the_null(clusters):
    x, points = uniform_points(3)
    noise = np.random.default_rng(4).normal(size=1500)
    target = 2.0 * (x[0] > 0.5) * (x[1] > 0.5) + noise
    learner, basis = Learner(points, [Axis(1500)] * 4, clusters, 1500), Basis(points, np.ones(1500))
    assert learner.is_outdone(basis, [target], EVERYTHING)
    assert not learner.is_outdone(basis, [target], np.array([[False, False, True, True]]))
    learner.grow(basis, target, EVERYTHING)
    assert not learner.is_outdone(basis, [target], EVERYTHING)


def test_the_recipe_makes_the_vectors_from_the_weighted_terms():
    x, points = uniform_points(5, 100)
    terms = [(), *((Atom(axis, "curve", degree),) for axis in (0, 1) for degree in (1, 2))]
    basis = Basis(points, 0.5 + x[2], terms[:2])
    basis.add(terms)
    design = points.evaluate(terms) * (0.5 + x[2])
    np.testing.assert_allclose(basis.recipe @ design, basis.vectors, atol=1e-9)
