import numpy as np
import pandas as pd
import patsy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.regression.linear_model import WLS

from rfinfer.grid import Design
from tests.helpers import run


def full_grid(shape):
    return np.indices(shape).reshape(len(shape), -1).T


def mean_of(size):
    return np.full((size, size), 1 / size)


def test_d_is_the_papers_kronecker_form(frame):
    grid = {"a": [0.2, 0.5, 0.8], "b": [0.2, 0.4, 0.6, 0.8]}
    row_means, column_means = np.kron(np.eye(3), mean_of(4)), np.kron(mean_of(3), np.eye(4))
    significance = run("y ~ significance(b | a)", frame, "wald", grid=grid).design.D
    swap = np.arange(12).reshape(4, 3).T.ravel()  # the paper lets the tested feature vary fastest
    np.testing.assert_allclose(significance[np.ix_(swap, swap)], np.eye(12) - row_means, atol=1e-12)
    # The paper prints the last term with a minus sign, which would not remove a constant.
    expected = np.eye(12) - row_means - column_means + mean_of(12)
    np.testing.assert_allclose(
        run("y ~ a + b", frame, "wald", grid=grid).design.D, expected, atol=1e-12
    )


def test_partial_d_is_a_kronecker_product(frame):
    centre = np.eye(3) - mean_of(3)
    design = run("y ~ partial(a, b | c)", frame, "wald").design
    np.testing.assert_allclose(design.D, np.kron(np.kron(centre, centre), np.eye(3)), atol=1e-12)
    assert design.Z.shape == (27, 18)
    np.testing.assert_array_equal(design.W, np.eye(27))


@pytest.mark.filterwarnings("ignore:.*rank-deficient")
@given(
    shape=st.lists(st.integers(2, 3), min_size=4, max_size=4),
    components=st.lists(st.sets(st.integers(0, 3), max_size=3), min_size=1, max_size=4),
    seed=st.integers(0, 1000),
)
def test_any_design_agrees_with_patsy_and_statsmodels(shape, components, seed):
    rng, index = np.random.default_rng(seed), full_grid(shape)
    weights = rng.random(len(index)) * (rng.random(len(index)) > 0.15)
    design, kept = Design(index, [sorted(c) for c in components], weights), weights > 0

    terms = [":".join(f"C(f{factor})" for factor in c) or "1" for c in components]
    oracle = np.asarray(patsy.dmatrix("+".join(terms), pd.DataFrame(index).add_prefix("f")))
    rank = np.linalg.matrix_rank
    assert rank(design.Z) == rank(oracle) == rank(np.hstack([design.Z, oracle]))
    assert design.df == kept.sum() - rank(oracle[kept])

    values = rng.normal(size=len(index))
    residuals = WLS(values[kept], oracle[kept], weights[kept]).fit().resid
    np.testing.assert_allclose((design.D @ values)[kept], residuals, atol=1e-8)

    member = sum(rng.normal(size=(3,) * len(c))[tuple(index[:, sorted(c)].T)] for c in components)
    member = np.broadcast_to(member, len(index))
    np.testing.assert_allclose(design.D @ member, 0, atol=1e-9)
    np.testing.assert_allclose(design.contrasts().T @ member, 0, atol=1e-9)
