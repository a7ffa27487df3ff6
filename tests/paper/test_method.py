import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures
from sklearn.tree import DecisionTreeRegressor

import rfinfer as rfi
from tests.helpers import assert_same, refused, run, simulate


def test_the_papers_degrees_of_freedom_and_critical_values():
    thrush = rfi.datasets.simulate_wood_thrush(300)
    grouped = "change ~ (md + ad + sph) + (elev + ab)"
    total = run(grouped, thrush, "wald")
    partial = run("change ~ partial(md, ad | sph + elev + ab)", thrush, "wald")
    projected = rfi.forest_test(grouped, thrush, method="projection", n_trees=200)
    assert (len(total.grid), total.df, round(total.critical_value(0.05), 2)) == (16, 9, 16.92)
    assert (len(partial.grid), partial.df, round(partial.critical_value(0.05), 2)) == (
        27,
        12,
        21.03,
    )
    assert (len(projected.grid), round(projected.critical_value(0.05), 3)) == (100, 0.485)
    assert "Caution" in str(total)


def test_the_papers_linear_example():
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 500))
    y = a + b + rng.normal(0, 0.05, 500)
    for method in ("wald", "projection"):
        null, alternative = (
            rfi.forest_test("y ~ a + b", {"y": v, "a": a, "b": b}, method=method, seed=1)
            for v in (y, y + a * b)
        )
        assert "12,500 trees (50 anchors x 250), subsample 50" in str(null)
        assert alternative.reject()
        assert not null.reject()


def test_positive_weights_change_everything_but_the_wald_statistic(frame):
    weights = np.random.default_rng(0).lognormal(sigma=2, size=16)
    for method in ("wald", "projection", "calibrated"):
        uniform, weighted = (
            run("y ~ a + b", frame, method, grid=4, grid_weights=w) for w in ("uniform", weights)
        )
        assert (weighted.statistic == pytest.approx(uniform.statistic)) == (method == "wald")
        assert not np.allclose(weighted.grid.departure, uniform.grid.departure)
        np.testing.assert_array_equal(np.diag(weighted.design.W), weights)


def test_a_zero_weight_drops_the_point(frame):
    result = run("y ~ a + b", frame, "wald", grid_weights=np.arange(16).reshape(4, 4))
    assert result.df == 8
    assert result.grid.departure.isna().tolist() == [True] + [False] * 15


def test_tests_that_the_ensemble_cannot_support_are_refused(frame):
    with refused('49 degrees of freedom.*n_anchors=50.*method="projection"'):
        run("y ~ a + b", frame, "wald", grid=8)
    with refused("projection_dim=4 must be below"):
        run("y ~ a + b", frame, "projection", grid=3, projection_dim=4)


def test_a_learner_replaces_the_tree():
    data = simulate(interaction=3)
    quadratic = make_pipeline(PolynomialFeatures(2), LinearRegression())
    options = {"n_trees": 100, "grid": 2}
    assert run("y ~ a + b", data, "wald", learner=quadratic, **options).pvalue < 0.01
    assert run("y ~ a + kind", data, "wald", learner=LinearRegression(), **options).pvalue == 1
    assert not hasattr(quadratic[-1], "coef_")


def test_a_random_learner_is_seeded(frame):
    learner = DecisionTreeRegressor(max_features=1)
    first, second = (run("y ~ a + b", frame, "wald", learner=learner, n_jobs=n) for n in (1, 2))
    assert_same(first, second, 0)
