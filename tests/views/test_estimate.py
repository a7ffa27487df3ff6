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
        for name in ("estimate", "lower", "upper", "band_lower", "band_upper"):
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
    view = model.effect("a", by="hour")._view()
    assert f"Only {len(view.series)} of the 12 values of hour" in view.caption


def test_a_duration_has_a_readable_unit(model):
    view = model.effect("wait")._view()
    assert view.x.title == "wait (hours)"
    assert 20 < view.x.positions[-1] < 24
