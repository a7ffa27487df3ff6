import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import fdrcorrection_twostage

import rfinfer as rfi
from rfinfer.errors import Doubt
from rfinfer.results.screen import Group, Row
from tests.helpers import assert_same, fit, refused, simulate, warned


@pytest.fixture(scope="module")
def model():
    return fit("y ~ a + b + c", simulate(interaction=3))


def screen_of(rows, adjust="holm", **more):
    return rfi.Screen(rows, method="calibrated", adjust=adjust, seed=1, facts={}, notes=[], **more)


def test_a_row_gives_its_whole_result(model):
    screen = model.interactions(top=1)
    assert screen["a:b"] is screen["b : a"] is screen["b", "a"]
    assert_same(screen["a:b"], model.test("partial(a, b)"))
    with refused("'a:c' was not tested"):
        screen["a:c"]
    with refused("no term 'a:d'"):
        screen["a:d"]


def test_an_inner_list_is_tested_as_one_group(model):
    screen = model.significance([["a", "c"], "b"])
    assert screen.tidy().term.tolist() == ["a + c", "b"]
    assert_same(screen["c + a"], model.test("significance(a + c)"))


def test_overlapping_features_get_one_warning_whose_call_removes_it(frame):
    noise = np.random.default_rng(1).normal(0, 0.03, (2, len(frame)))
    model = fit("y ~ a + b + d + e", frame.assign(d=frame.a + noise[0], e=frame.a + noise[1]))
    with warned("among 'a', 'd', 'e'") as caught:
        model.significance(method="wald")  # the default method tests their group itself
    (warning,) = caught
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        grouped = eval(str(warning.message).partition(", run ")[2].rstrip("."), {"model": model})
    assert grouped["a + d + e"].reject()


@pytest.mark.parametrize(("adjust", "method"), [("fdr_tsbh", "bh"), ("fdr_tsbky", "bky")])
def test_two_stage_adjustments_leave_out_what_could_not_be_tested(adjust, method):
    pvalues = [1e-4, 0.004, 0.019, 0.03, 0.3, 0.8]
    rows = [Row((f"x{i}",), pvalue=pvalue) for i, pvalue in enumerate([np.nan, *pvalues])]
    rejected, expected, *_ = fdrcorrection_twostage(pvalues, method=method, maxiter=1)
    screen = screen_of(rows, adjust)
    np.testing.assert_allclose(screen.tidy().pvalue_adjusted, [np.nan, *expected])
    assert f"rejected for {rejected.sum()} of the 6 tested" in str(screen)


def test_thousands_of_skipped_pairs_take_one_line_and_are_drawn_as_untested():
    tested = {("x0", "x1"): 1e-9, ("x1", "x69"): 0.001}
    pairs = itertools.combinations([f"x{i}" for i in range(70)], 2)
    screen = screen_of(
        [Row(p, pvalue=tested.get(p, np.nan), was_skipped=p not in tested) for p in pairs]
    )
    text = " ".join(str(screen).split())
    assert len(str(screen).splitlines()) < 30
    assert "2,413 skipped" in text
    assert "rejected for 1 of the 2 tested" in text
    ax = screen.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["x1", "x69"]
    assert ax.images[0].get_array().count() == 2
    assert {c.get_label(): len(c.get_paths()) for c in ax.collections}["not tested"] == 1
    assert "Grey pairs were not tested" in screen._view().caption


def test_seventy_features_are_labelled_without_overlap():
    ax = screen_of([Row((f"x{i}",), pvalue=0.7**i) for i in range(70)]).plot()
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == 70
    assert all(below.y1 <= above.y0 for above, below in itertools.pairwise(boxes))


@pytest.fixture(scope="module")
def entangled():
    """`d` and `e` are near copies whose sum matters, `b` matters, and `c` is noise."""
    data, noise = simulate(), np.random.default_rng(1).normal(0, 0.01, (2, 200))
    data = data.assign(y=data.y + 2 * data.a, d=data.a + noise[0], e=data.a + noise[1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rfi.RFInferWarning)
        model = fit("y ~ e + c + b + d", data)
        return model.significance(), model.interactions()


def test_the_summary_gives_three_verdicts_and_the_group(entangled):
    screen, _ = entangled
    assert screen.tidy().verdict.tolist() == [
        "inseparable",
        "not rejected",
        "rejected",
        "inseparable",
    ]
    assert screen.groups.term.tolist() == ["e + d"]
    text = " ".join(str(screen).split())
    assert "For 2, the data cannot tell" in text
    assert "As a group, e and d matter" in text
    assert "A contrast can seem to disagree" in text


def test_the_plot_sets_the_verdicts_apart_and_ranks_nothing(entangled):
    screen, _ = entangled
    ax, table = screen.plot(), screen.tidy()
    labels = dict(zip(ax.get_yticks(), (t.get_text() for t in ax.get_yticklabels()), strict=True))
    assert list(labels.values()) == ["b", "e [1]", "d [1]", "c", "e + d [1]"]
    points = {marks.get_label(): marks.get_offsets() for marks in ax.collections}
    assert [labels[y] for y in points["rejected"][:, 1]] == ["b", "e + d [1]"]
    expected = table.pvalue_adjusted[table.verdict == "inseparable"]
    np.testing.assert_allclose(10 ** -points["inseparable"][:, 0], expected)
    assert not ax.patches  # no bars
    assert "not a ranking of importance" in screen._view().caption


def test_inseparable_pairs_are_hatched(entangled):
    _, screen = entangled
    (hatched,) = [cells for cells in screen.plot().collections if cells.get_hatch()]
    assert len(hatched.get_paths()) == (screen.tidy().verdict == "inseparable").sum() > 0


def test_a_long_list_keeps_the_strongest_and_counts_the_rest():
    rows = [Row((f"x{i}",), pvalue=1e-9 if i == 149 else 0.5) for i in range(150)]
    view = screen_of(rows)._view()
    assert (view.labels[0], len(view.labels)) == ("x149", 100)
    assert "50 not rejected" in view.caption


@pytest.mark.parametrize(("group_pvalue", "is_held_back"), [(0.01, True), (1e-9, False)])
def test_the_summary_says_when_a_group_holds_a_member_back(group_pvalue, is_held_back):
    rows = [Row((name,), pvalue=p) for name, p in {"a": 1e-7, "b": 0.9, "c": 0.8}.items()]
    screen = screen_of(rows, groups=[Group(Row(("a + b",), pvalue=group_pvalue), (0, 1))])
    assert ("raises the adjusted p-value of a." in " ".join(str(screen).split())) == is_held_back


def test_only_a_rejection_that_survives_the_adjustment_is_called_tentative():
    pvalues = {"a": 0.001, "b": 0.04, "c": 0.5}
    doubt = Doubt("tentative", None, "tentative")
    rows = [Row((x,), pvalue=p, doubts=(doubt.about(x), "shared")) for x, p in pvalues.items()]
    assert screen_of(rows).warnings == ("a: tentative", "shared")


def test_pairs_with_empty_cells_share_one_warning():
    rng = np.random.default_rng(0)
    labels = {name: rng.choice(list("pqrstu"), 90) for name in "abc"}
    model = rfi.forest("y ~ .", pd.DataFrame(labels | {"y": rng.normal(size=90)}), seed=1)
    with pytest.warns(rfi.RFInferWarning, match="For 'a:b', 'a:c', 'b:c', some combinations"):
        assert len(model.interactions().warnings) == 1
