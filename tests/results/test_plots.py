import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from tests.helpers import fit, refused, run


def drawn(axes):
    figure = np.ravel(axes)[0].figure
    figure.canvas.draw()
    return [text.get_text() for text in figure.findobj(Text)]


def test_the_surface_is_the_departure_on_a_scale_centred_on_zero(frame, method):
    result = run("y ~ a + b", frame.assign(a=1000 * frame.a), method)
    ax = result.plot()
    mesh, support = ax.collections
    np.testing.assert_allclose(mesh.get_array().T.ravel(), result.grid.departure)
    assert mesh.norm.vmin == -mesh.norm.vmax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("a", "b")
    assert ax.get_xlim()[1] > 700
    np.testing.assert_allclose(np.sort(support.get_offsets()[:, 1]), np.sort(frame.b))


def test_conditioning_gives_panels_unless_one_axes_is_passed(frame):
    result = run("y ~ partial(a, b | kind)", frame)
    axes = result.plot()
    assert [ax.get_title() for ax in axes] == ["kind = blue", "kind = green", "kind = red"]
    assert sum(len(ax.collections[1].get_offsets()) for ax in axes) == len(frame)
    _, own = plt.subplots(1, 2)
    assert result.plot(own[0]) is own[0]
    assert "Averaged over kind" in " ".join(drawn(own[0])).replace("\n", " ")
    with refused("ax has 2 axes"):
        result.plot(own)


def test_categories_are_drawn_as_lines(frame):
    result = run("y ~ kind + a", frame, grid={"a": [0.8, 0.2, 0.5]})
    ax = result.plot()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["blue", "green", "red"]
    red = result.grid.query("kind == 'red'").sort_values("a")
    np.testing.assert_allclose(ax.lines[-1].get_xydata(), red[["a", "departure"]])


@pytest.mark.parametrize(
    "right",
    ["significance(a)", "significance(a | b + c)", "(a + b) + (c + kind)", ".", "(a + b + c)^2"],
)
def test_every_form_can_be_drawn(frame, right):
    assert any(text.startswith("Departure") for text in drawn(run(f"y ~ {right}", frame).plot()))


def test_screens(frame):
    model = fit("y ~ a + b + c", frame)
    assert "Rejected: there is evidence" in drawn(model.significance().plot())
    screen, (_, ax) = model.interactions(), plt.subplots()
    assert screen.plot(ax) is ax
    expected = -np.log10(screen.tidy().pvalue_adjusted)
    np.testing.assert_allclose(ax.images[0].get_array().compressed(), expected)


def test_a_departure_shows_its_pvalue_and_keeps_noise_faint(frame):
    noise = run("y ~ a + c", frame.assign(y=frame.a + frame.b))
    real = run("y ~ a + b", frame.assign(y=frame.y + 5 * frame.a * frame.b))
    assert noise.pvalue > 0.1 > 1e-3 > real.pvalue
    ax = noise.plot()
    assert any(f"(p = {noise.pvalue:.2g})" in text for text in drawn(ax))
    assert ax.collections[0].norm.vmax > 2 * noise.grid.departure.abs().max()
    assert real.plot().collections[0].norm.vmax == pytest.approx(real.grid.departure.abs().max())


def test_users_text_is_not_read_as_mathematics(frame):
    data = frame.replace({"red": r"$\bad{$", "blue": "_hidden"}).rename(columns={"a": r"$\worse{$"})
    model = fit("y ~ . - c", data)
    texts = drawn(model.test(r"Q('$\\worse{$') + kind").plot())
    assert {r"\$\bad{\$", r"\$\worse{\$", "_hidden"} <= set(texts)
    for screen in (model.significance(), model.interactions(), model.effect(r"$\worse{$")):
        assert r"\$\worse{\$" in drawn(screen.plot())


def test_a_departure_between_categories_cannot_pass_for_the_response(frame):
    ax = run("y ~ kind + a", frame.assign(a=frame.a > 0.5)).plot()
    assert len(ax.patches) == 6
    assert not ax.collections  # no error bars
    texts = " ".join(drawn(ax))
    assert "more than the null predicts" in texts
    assert "A higher bar does not mean a higher response" in texts


def test_a_curve_has_both_bands_and_breaks_where_there_are_no_rows(frame):
    effect = fit("y ~ a + b", frame.assign(a=frame.a + 2 * (frame.a > 0.5))).effect("a")
    ax, table = effect.plot(), effect.tidy()
    assert table.estimate.isna().any()
    np.testing.assert_array_equal(ax.lines[-1].get_xydata(), table[["a", "estimate"]])
    for band, name in zip(ax.collections, ["band_upper", "upper"], strict=False):
        assert len(band.get_paths()) > 1
        assert max(path.vertices[:, 1].max() for path in band.get_paths()) == table[name].max()
    with refused("ax has 2 axes"):
        effect.plot(plt.subplots(2)[1])


def test_one_column_holds_every_category_and_a_legend_off_the_data(frame):
    data = frame.assign(site=[f"site {i % 25:02}" for i in range(200)], on=np.arange(200) % 2)
    figure, ax = plt.subplots(figsize=(3.4, 3.4), layout="constrained")
    assert fit("y ~ site + on", data).effect("site", by="on").plot(ax) is ax
    assert set(data.site) <= set(drawn(ax))
    legend = ax.get_legend().get_window_extent()
    assert ax.bbox.y1 <= legend.y0 + 1 < legend.y1 <= ax.title.get_window_extent().y0
    for artist in (ax.title, ax.get_legend(), *ax.texts):
        assert all(figure.bbox.contains(*xy) for xy in artist.get_window_extent().corners())


def test_dates_are_drawn_as_dates(frame):
    data = frame.assign(a=pd.date_range("2001-01-01", periods=200, freq="14D"))
    assert "2004" in drawn(fit("y ~ a + b", data).effect("a").plot())
