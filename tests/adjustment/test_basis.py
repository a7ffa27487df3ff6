import numpy as np
import pytest

from rfinfer.adjustment import Adjustment, Atom, Fit
from rfinfer.adjustment.strict.basis import Basis
from rfinfer.adjustment.strict.ridges import _rough_heights
from tests.adjustment.building import lines_fitted, uniform

STEPS = [(Atom(0, "step", cut), Atom(1, "below", 0.7)) for cut in (0.2, 0.4, 0.6, 0.8)]


@pytest.fixture
def basis():
    sample = lines_fitted(uniform(0, 400, "aby")[1])[1].learning
    curves = [(), *((Atom(c, "curve", degree),) for c in (0, 1) for degree in (1, 2, 3))]
    return Basis(Fit(sample, Adjustment(dict.fromkeys(curves, 0.0))))


def left_by_least_squares(basis, values):
    known = basis.points.evaluate(basis.terms)
    return values - np.linalg.lstsq(known.T, values.T)[0].T @ known


def test_a_trial_in_two_parts_has_the_products_that_least_squares_leaves(basis):
    trial = basis.trial(STEPS[1:], basis.trial(STEPS[:2]))
    left = left_by_least_squares(basis, basis.points.evaluate(STEPS))
    assert trial.terms == STEPS
    np.testing.assert_allclose(trial.gram, left @ left.T, atol=0.06)


def test_a_grown_basis_leaves_what_least_squares_does(basis):
    basis.add(basis.trial(STEPS).take([3, 0]))
    target = np.random.default_rng(1).normal(size=400)
    assert basis.terms[-2:] == [STEPS[3], STEPS[0]]
    np.testing.assert_allclose(basis.off(target), left_by_least_squares(basis, target), atol=1e-3)


def test_the_rough_periodogram_follows_the_exact_one():
    rng = np.random.default_rng(0)
    values, waves = rng.normal(size=(3, 2000)), 2 * rng.normal(size=(200, 3))
    pull = np.sin(waves[7] @ values + 1) + rng.normal(size=2000)
    exact = np.abs(np.exp(1j * waves @ values) @ pull)
    rough = np.sqrt(_rough_heights(waves, values, pull))
    assert rough[7] == pytest.approx(exact[7], rel=0.02)
    # A triangle's third harmonic is a ninth of its first.
    np.testing.assert_allclose(rough, exact, atol=exact.max() / 9)
