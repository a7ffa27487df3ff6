import numpy as np
import pytest

from rfinfer.adjustment.fit import inverse_root
from rfinfer.sampling import hat_root


@pytest.fixture(scope="module")
def design():
    """Many terms, with a few rows that nearly fit themselves, and the hat matrix by QR."""
    rng = np.random.default_rng(0)
    terms = rng.normal(size=(200, 3000)) * np.where(np.arange(3000) < 30, 10, 1)
    orthonormal = np.linalg.qr(terms.T)[0]
    return inverse_root(terms @ terms.T), terms, orthonormal @ orthonormal.T


def test_the_root_gives_the_hat_matrix(design):
    whitener, terms, hat = design
    root = hat_root(whitener, terms, by_row=False)
    np.testing.assert_allclose(root.T @ root, hat, atol=1e-5)


def test_high_leverages_are_exact_and_slight_ones_right_on_average(design):
    whitener, terms, hat = design
    leverages, exact = np.sum(hat_root(whitener, terms, by_row=True) ** 2, axis=0), np.diag(hat)
    assert exact[:30].min() > 0.5
    np.testing.assert_allclose(leverages[:30], exact[:30], rtol=1e-4)
    assert leverages[30:].mean() == pytest.approx(exact[30:].mean(), rel=0.03)
