import numpy as np
import pandas as pd
import pytest

from tests.helpers import refused, run, simulate, warned


def test_the_papers_levels_are_interior_quantiles_zipped_within_a_group(frame):
    grid = run("y ~ (a + b) + c", frame, "wald").grid
    expected = frame[["a", "b"]].quantile([0.2, 0.4, 0.6, 0.8])
    np.testing.assert_allclose(grid[["a", "b"]].drop_duplicates(), expected)


def test_the_default_levels_of_a_group_are_real_rows_off_the_diagonal(frame):
    levels = run("y ~ (a + b) + c", frame).grid[["a", "b"]].drop_duplicates()
    assert len(levels.merge(frame)) == len(levels) > 4
    assert abs(levels.corr().a.b) < 0.5


def test_given_values_are_zipped_and_others_take_their_default(frame, method):
    grid = run("y ~ (a + b) + kind", frame, method, grid={"a": [0.2, 0.5, 0.7], "b": 0.4}).grid
    assert grid[["a", "b"]].drop_duplicates().to_numpy().tolist() == [
        [0.2, 0.4],
        [0.5, 0.4],
        [0.7, 0.4],
    ]
    assert list(grid.kind[:3]) == ["blue", "green", "red"]


def test_a_subset_of_categories_keeps_the_training_codes(frame):
    def null_fit(kinds):
        grid = run("y ~ significance(a | kind)", frame, "wald", grid={"kind": kinds}).grid
        return grid.null_fit[grid.kind == "red"].to_numpy()

    np.testing.assert_allclose(null_fit(["red"]), null_fit(["blue", "green", "red"]))


def test_many_factors_use_a_capped_subset_where_the_data_lie():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.random((600, 10))).add_prefix("x")
    data["y"] = data.sum(axis=1) + 2 * data.x3 * data.x7 + rng.normal(0, 0.2, 600)
    result = run("y ~ .", data)
    assert len(result.grid) == 400
    assert result.pvalue < 1e-6


def test_density_weights_follow_the_data(frame):
    data = frame.assign(b=frame.a + 0.6 * frame.c)
    weights = run("y ~ a + b", data, "wald", grid_weights="density").grid.weight.to_numpy()
    assert weights[[0, 15]].min() > 10 * weights[[3, 12]].max()


def test_empty_cells_get_zero_weight():
    data = simulate(300).assign(flag=lambda d: (d.c > 0.5) & (d.kind != "red"))
    for method in ("calibrated", "wald"):
        with warned("never occur"):
            result = run("y ~ kind + flag", data, method)
        assert result.design.df == 1
        assert result.grid.query("weight == 0")[["kind", "flag"]].to_numpy().tolist() == [
            ["red", True]
        ]


def test_values_outside_the_data_are_warned_of(frame, method):
    with warned("'a' at '1.5', outside the data's range"):
        run("y ~ a + b", frame, method, grid={"a": [0.2, 0.5, 1.5]})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": 1000}, "grid points, and the limit is 5,000"),
        ({"grid": {"a": np.linspace(0.1, 0.9, 10**6), "b": 0.5}}, "limit is 5,000"),
        ({"grid": {"kind": ["red", "pink"]}}, "'kind' has no category 'pink'"),
        ({"grid": {"cc": [0.5]}}, "Did you mean 'c'"),
        ({"grid": {"c": ["high"]}}, "'c' was fitted as a number"),
        ({"grid": {"c": [0.5, np.nan]}}, "missing or no values"),
        ({"grid": {"c": [0.5]}}, "leave too few points"),
        ({"grid": {"a": [0.2, 0.4], "b": [0.1, 0.2, 0.3]}}, "zipped"),
        ({"grid": [0.2, 0.4]}, "a dict of each feature's values"),
        ({"grid": 3, "grid_weights": np.ones(5)}, r"shape \(5,\), but the grid has 27 points"),
        ({"grid": 3, "grid_weights": -np.ones(27)}, "contains -1.0"),
        ({"grid_weights": "dense"}, "'uniform', 'density'"),
    ],
)
def test_bad_grids_are_explained(frame, method, options, message):
    with refused(message):
        run("y ~ partial(a + b, c | kind)", frame, method, **options)
