import numpy as np
import pandas as pd
import pytest

from rfinfer.plots import plot_departure
from rfinfer.views.departure import departure_view
from tests.helpers import run


def test_a_significance_test_is_one_curve_that_averages_the_grid(frame):
    result = run("y ~ significance(a | kind)", frame)
    view = result._view(faceted=True)
    (panel,) = view.panels
    grid = result.grid.assign(weighted=lambda grid: grid.weight * grid.departure)
    sums = grid.groupby("a")[["weighted", "weight"]].sum()
    np.testing.assert_allclose(view.x.positions, sums.index)
    np.testing.assert_allclose(panel.departure, (sums.weighted / sums.weight).to_frame())
    assert "Averaged over kind" in view.caption


@pytest.mark.parametrize("strong", ["a", "c"])
def test_a_group_is_drawn_along_the_feature_that_matters(frame, strong):
    data = frame.assign(y=frame.y + 9 * frame[strong])
    view = run("y ~ significance(a + c + kind | b)", data)._view(faceted=True)
    assert view.x.title == strong
    assert f"varies most along {strong}" in view.caption
    assert not any("," in label for label in view.x.labels)
    assert view.panels[0].departure[0, 0] < 0 < view.panels[0].departure[-1, 0]


def test_a_conditioning_group_is_averaged_and_not_put_in_titles(frame):
    view = run("y ~ partial(a, b | c + kind)", frame)._view(faceted=True)
    assert [panel.title for panel in view.panels] == [""]
    assert "Averaged over c and kind" in view.caption
    assert "Grey cells have no estimate" in view.caption


def test_a_zero_or_one_feature_has_two_labels(frame):
    view = run("y ~ significance(a | b)", frame.assign(a=frame.a.round()))._view(faceted=True)
    assert (view.x.labels, view.x.continuous) == (["0", "1"], False)


def test_dates_are_days_on_the_datas_own_clock(frame):
    start = pd.Timestamp("1970-01-11", tz="Asia/Tokyo")
    data = frame.assign(a=start + pd.to_timedelta(np.arange(200), unit="D"))
    view = run("y ~ a + b", data)._view(faceted=True)
    assert view.x.is_date
    np.testing.assert_allclose(np.sort(view.panels[0].rows_x), 10 + np.arange(200))


def test_dates_may_lie_beyond_the_range_of_nanoseconds(frame):
    days = 110_000 + np.arange(200)
    view = run("y ~ a + b", frame.assign(a=days.astype("datetime64[D]")))._view(faceted=True)
    np.testing.assert_allclose(np.sort(view.panels[0].rows_x), days)


def view_at(result, pvalue):
    outcome = result._outcome
    return departure_view(
        result.hypothesis, result._grid, result._features, result._shown_values, outcome.departure,
        outcome.standard_error, result.design.weights, "y", False, pvalue=pvalue,
    )  # fmt: skip


def test_noise_keeps_its_values_and_is_drawn_faint(frame):
    surface, line = run("y ~ a + b", frame), run("y ~ significance(a | b)", frame)
    strong, weak = view_at(surface, 0.003), view_at(surface, 0.79)
    assert "(p = 0.003)" in strong.title
    assert "(p = 0.79)" in weak.title
    np.testing.assert_array_equal(strong.panels[0].departure, weak.panels[0].departure)
    largest = np.nanmax(np.abs(weak.panels[0].departure))
    assert plot_departure(strong, None).collections[0].get_clim()[1] == largest
    assert plot_departure(weak, None).collections[0].get_clim()[1] > 10 * largest
    heights = [np.ptp(plot_departure(view_at(line, p), None).get_ylim()) for p in (0.003, 0.79)]
    assert heights[1] > 10 * heights[0]


@pytest.mark.parametrize("null", ["linear(a) + (b + c)", "linear(b) + linear(a) + linear(c)"])
def test_a_bend_is_drawn_along_its_feature(frame, null):
    noise = np.random.default_rng(0).normal(size=len(frame))
    data = frame.assign(y=2 * ((frame.a - frame.a.mean()) / frame.a.std()) ** 2 + frame.b + noise)
    view = run(f"y ~ {null}", data)._view(faceted=True)
    assert (view.kind, view.features) == ("lines", ("a",))
    (bend,) = view.panels[0].departure.T
    assert min(bend[0], bend[-1]) > 0 > bend[len(bend) // 2]


@pytest.mark.parametrize("given", ["c", "(b + c)"])
def test_a_slope_that_changes_is_drawn_against_what_changes_it(frame, given):
    a, c = ((column - column.mean()) / column.std() for column in (frame.a, frame.c))
    data = frame.assign(y=2 * a * c + np.random.default_rng(0).normal(size=len(frame)))
    view = run(f"y ~ linear(a) + {given}", data)._view(faceted=True)
    assert (view.features, len(view.panels)) == (("a", "c"), 1)
