import itertools
import warnings

import numpy as np
import pytest
from statsmodels.stats.multitest import fdrcorrection_twostage

import rfinfer as rfi
from rfinfer.results.screen import Row
from tests.helpers import assert_same, fit, refused, simulate, warned


@pytest.fixture(scope="module")
def model():
    return fit("y ~ a + b + c", simulate(interaction=3))


def screen_of(rows, adjust="holm"):
    return rfi.Screen(rows, method="calibrated", adjust=adjust, seed=1, facts={}, notes=[])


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
        model.significance()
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
    assert [image.get_array().count() for image in ax.images] == [2, 1]
    assert "Grey pairs were not tested" in ax.get_title().replace("\n", " ")


def test_seventy_features_are_labelled_without_overlap():
    ax = screen_of([Row((f"x{i}",), pvalue=0.7**i) for i in range(70)]).plot()
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == 70
    assert all(below.y1 <= above.y0 for below, above in itertools.pairwise(boxes))
