import numpy as np
import pandas as pd
import pytest

from tests.helpers import fit, simulate


@pytest.fixture(scope="module")
def model():
    data, place = simulate(360), np.arange(360)
    data = data.assign(hour=place % 12, on=place // 12 % 2, wait=pd.to_timedelta(data.c, unit="D"))
    return fit("y ~ a + kind + hour + on + wait", data)


def test_each_curve_has_its_own_estimates_and_rows(model):
    effect = model.effect("a", by="kind", values=[0.7, 0.2, 0.3, 0.4, 0.5, 0.6])
    view, table = effect._view(), effect.tidy().sort_values("a")
    assert (view.kind, view.legend_title) == ("curves", "kind")
    assert view.x.positions.tolist() == [0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert [series.label for series in view.series] == ["blue", "green", "red"]
    for series in view.series:
        for name in ("estimate", "lower", "upper"):
            np.testing.assert_array_equal(
                getattr(series, name), table[name][table.kind == series.label]
            )
        rows = simulate(360).query(f"kind == '{series.label}'")
        np.testing.assert_allclose(np.sort(series.rug), np.sort(rows.a))


def test_an_hour_is_a_curve_even_as_by(model):
    contrast = model.contrast("on", by="hour")
    view = contrast._view()
    assert (view.kind, view.x.title, view.marks_zero) == ("curves", "hour", True)
    assert view.title == "on: 1 minus 0, by hour"
    np.testing.assert_array_equal(view.series[0].estimate, contrast.tidy().estimate)
    assert "at once" not in view.caption


def test_categories_are_points_that_name_their_reference(model):
    view = model.contrast("kind", reference="green", level=0.9)._view()
    assert (view.kind, view.x.labels) == ("points", ["blue", "red"])
    assert view.x.title == "kind (against green)"
    assert "90% intervals" in view.caption


def test_curves_that_are_left_out_are_owned_up_to(model):
    view = model.effect("a", by="wait", values={"wait": pd.to_timedelta(range(5, 20), "h")})._view()
    assert "Only 3 of the 15 values of wait" in view.caption
    assert len(view.series) == 3


def test_many_curves_get_a_panel_each(model):
    effect = model.effect("a", by="hour")
    view, table = effect._view(), effect.tidy()
    assert [series.panel for series in view.series] == [f"hour = {hour}" for hour in range(12)]
    np.testing.assert_array_equal(view.series[5].band_upper, table.band_upper[table.hour == 5])
    assert sum(len(series.rug) for series in view.series) == 360
    assert [ax.get_title() for ax in effect.plot()] == [series.panel for series in view.series]


def test_a_second_by_makes_panels_of_the_first(model):
    view = model.effect("a", by=["on", "kind"])._view()
    assert view.legend_title == "on"
    assert [(s.label, s.panel) for s in view.series[:3]] == [
        ("0", "kind = blue"), ("1", "kind = blue"), ("0", "kind = green"),
    ]  # fmt: skip


def test_a_forest_plot_shows_log_odds_as_ratios_for_round_steps():
    data = simulate(400).assign(y=lambda d: d.y > 1.3, a=lambda d: 4000 * d.a)
    every = fit("y ~ a + kind", data, family="binomial").contrast()
    view, table = every._view(), every.tidy()
    assert view.x.labels == ["a: per 1,000", "kind: green vs blue", "kind: red vs blue"]
    np.testing.assert_allclose(view.series[0].upper, np.exp(table.upper * [1000, 1, 1]))
    assert every.plot().get_xscale() == "log"


def test_whole_numbers_are_not_shown_per_tenth():
    graded = simulate().assign(a=lambda d: np.digitize(d.a, [0.1, 0.9]), b=lambda d: 40 * d.b)
    assert fit("y ~ a + b + c", graded).contrast()._view().x.labels == [
        "a: per 1", "b: per 10", "c: per 0.1",
    ]  # fmt: skip


def test_a_duration_has_a_readable_unit(model):
    view = model.effect("wait")._view()
    assert view.x.title == "wait (hours)"
    assert 20 < view.x.positions[-1] < 24
