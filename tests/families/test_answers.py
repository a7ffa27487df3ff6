"""Whole tests, on awkward responses."""

from functools import partial

import numpy as np
import pytest

from studies.calibration.problems import blurred, lettered
from studies.responses import problems
from tests.families.fits import table
from tests.helpers import assert_same, run, warned

MATTERS = " ~ significance(a | b)"
pytestmark = pytest.mark.filterwarnings("ignore:.*repeat another row")


@pytest.mark.parametrize("null", [MATTERS, " ~ a + b", " ~ linear(a) + b"])
@pytest.mark.parametrize("names", ["dcba", "cadb"])
def test_the_labels_and_order_of_classes_do_not_matter(null, names):
    frame = table(150)
    renamed = frame.assign(multinomial=np.array(list(names))[frame.multinomial])
    results = (run("multinomial" + null, data, family="multinomial") for data in (frame, renamed))
    assert_same(*results, tolerance=1e-4)


def test_classes_of_equal_size_may_be_renamed_too():
    frame = table(150).assign(y=lambda d: d.gaussian.rank().sub(1) // 50)
    renamed = frame.assign(y=(frame.y + 1) % 3)
    assert_same(*(run("y ~ a + b", d, family="multinomial") for d in (frame, renamed)), 1e-4)


def test_a_scale_may_be_reversed_and_time_may_be_stretched():
    frame = table(150)
    changed = frame.assign(ordinal=-frame.ordinal, time=frame.time**2)
    for formula, family in [("ordinal ~ a + b", "ordinal"), ("Surv(time, event) ~ a + b", None)]:
        assert_same(*(run(formula, data, family=family) for data in (frame, changed)), 1e-4)


@pytest.mark.parametrize("family", ["multinomial", "ordinal", "gamma", None])
def test_frequencies_give_the_answer_of_the_expanded_table(family):
    frame = table(120).assign(a=lambda d: d.a.round(), b=lambda d: d.b.round(1))
    formula, expanded = f"{family or 'Surv(time, event)'} ~ a + b", frame.index.repeat(frame.copies)
    counted = run(formula, frame, family=family, frequencies="copies")
    assert_same(counted, run(formula, frame.loc[expanded], family=family), tolerance=0.01)


@pytest.mark.parametrize("family", ["multinomial", "ordinal"])
def test_twenty_classes(family):
    frame = table(600).assign(y=lambda d: d.gaussian.rank().sub(1) // 30)
    assert run("y" + MATTERS, frame, family=family).pvalue < 1e-6
    assert run("y ~ significance(w | a)", frame, family=family).pvalue > 0.01


@pytest.mark.parametrize("family", ["multinomial", "ordinal"])
def test_a_class_that_a_feature_predicts_perfectly(family):
    frame = table().assign(y=lambda d: np.where(d.a > 0.8, 4, d[family]))
    assert run("y" + MATTERS, frame, family=family).pvalue < 1e-10
    assert run("y ~ significance(w | a + b)", frame, family=family).pvalue > 0.01


def test_a_class_of_two_extreme_rows_is_warned_of_and_proves_little():
    frame = table()
    frame.loc[frame.w.nlargest(2).index, "multinomial"] = 4
    with warned("few|only 2"):
        result = run("multinomial ~ significance(w | a)", frame, family="multinomial")
    assert result.pvalue > 1 / (300 * 299 / 2)  # no arrangement of two rows is rarer


def test_heavy_ties_and_heavy_censoring():
    frame = table(1000).assign(time=lambda d: d.time - d.start)
    tied = frame.assign(event=frame.time <= 8, time=1 + (frame.time > 4))
    censored = frame.assign(event=frame.time == 1, time=1)
    assert censored.event.mean() < 0.12
    for data in (tied, censored):
        assert run("Surv(time, event)" + MATTERS, data).pvalue < 0.01
        assert run("Surv(time, event) ~ significance(w | a)", data).pvalue > 0.01


@pytest.mark.parametrize("seed", range(3))
def test_a_fading_effect_is_found_and_no_person_is_learned_by_rote(seed):
    draw = partial(problems.fading, of="a", size=3.5)
    made = problems.make(problems.plain, draw, problems.PROPORTIONAL, np.random.default_rng(seed))
    assert run(*made).pvalue < 0.01


def test_a_bend_is_found_among_many_features():
    rng = np.random.default_rng(0)
    x = lettered(rng, 400, 8)
    data = x.assign(y=blurred(rng, 3.5 * x.a**2 + x.b))
    assert run("y ~ linear(a) + b + c + d + e + f + g + h", data).pvalue < 0.005


def test_unequal_odds_are_warned_of_and_leave_a_significance_test_valid():
    rng, pvalues = np.random.default_rng(0), []
    for seed in range(12):
        frame = table(400, seed).assign(a=lambda d: d.a + 8 * (d.b - 0.5) ** 2 + d.b)
        frame["y"] = np.digitize(rng.logistic(size=400) * np.exp(3 * frame.b - 1.5), [-2, -1, 0])
        with warned("not proportional in 'b'"):
            pvalues.append(run("y" + MATTERS, frame, family="ordinal").pvalue)
    assert np.sum(np.array(pvalues) < 0.05) <= 2
    assert not run("ordinal" + MATTERS, table(2000), family="ordinal").warnings
