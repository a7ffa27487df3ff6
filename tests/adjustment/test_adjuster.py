import pickle

import numpy as np
import pandas as pd
import pytest

from tests.adjustment.building import adjuster_for, in_order, null_class, share_missed, uniform
from tests.helpers import refused, run

HARD = {
    "wave": lambda x: np.sin(50 * x.a),
    "surface": lambda x: np.sin(7 * x.b) * np.cos(9 * x.c) * 2,
    "ridge": lambda x: np.cos(6 * (x.a - x.b + x.d)),
    "box": lambda x: 2.0 * (x.a > 0.3) * (x.b < 0.6) * (x.c > 0.2),
    "chessboard": lambda x: np.sign(x.a - 0.45) * np.sign(x.d - 0.55),
}


@pytest.mark.parametrize("name", HARD)
def test_the_strict_adjustment_spans_nearly_all_of_a_hard_function(name):
    rng, x = uniform(0, 1500)
    truth = HARD[name](x)
    strict = adjuster_for(x.assign(y=truth + rng.normal(0, 0.5, 1500)))
    assert share_missed(strict, truth) < 0.02


def test_the_smooth_adjustment_spans_a_smooth_function_and_no_sharp_one():
    rng, x = uniform(1, 1500)
    missed = [
        share_missed(adjuster_for(x.assign(y=rng.normal(f, 0.5)), "smooth"), f)
        for f in (np.sin(5 * x.a) + 4 * x.b * x.c**2, HARD["wave"](x))
    ]
    assert missed[0] < 0.02 < 0.5 < missed[1]


def test_numbers_that_are_codes_are_found_to_be():
    rng, x = uniform(2, 1500)
    x["a"] = rng.integers(60, size=1500)
    truth = rng.normal(size=60)[x.a]
    assert share_missed(adjuster_for(x.assign(y=rng.normal(truth))), truth) < 0.1


def test_noise_is_seldom_learned():
    rng, x = uniform(3, 500)
    adjusters = [adjuster_for(x.assign(y=rng.normal(size=500))) for _ in range(20)]
    extra = [a.unrestricted.df - a.assuming("smooth").unrestricted.df for a in adjusters]
    assert np.count_nonzero(np.array(extra) > 0.5) <= 4


def test_a_small_wide_table_keeps_most_of_its_rows_to_test_with():
    rng = np.random.default_rng(5)
    for _ in range(5):
        x = pd.DataFrame(rng.random((50, 8)), columns=list("abcdefgh"))
        smooth = adjuster_for(x.assign(y=rng.normal(np.sin(4 * x.b), 0.5)), "smooth")
        assert smooth.unrestricted.df < 25


def test_what_predicts_a_tested_feature_is_learned_though_the_response_shows_none_of_it():
    rng, x = uniform(4, 1500)
    predictable = HARD["surface"](x)
    strict = adjuster_for(x.assign(a=rng.normal(predictable, 0.3), y=rng.normal(size=1500)))
    null, a = null_class(strict, "bcd"), strict.data.column_of("a")
    assert share_missed(strict, predictable, strict.fitted(strict.within(null, [a]))) < 0.02
    assert share_missed(strict, predictable, strict.fitted(strict.within(null, []))) > 0.5


def stages(adjuster, null, tested, shape):
    """The null's first fit, and each that a second look can give."""
    fit = adjuster.fitted(adjuster.within(null, tested))
    shapes = in_order(adjuster, shape)[None] * fit.working.root
    grown = [adjuster.enlarged(fit, null, shapes, fit.working.residuals)]
    grown.append(adjuster.boosted(fit, null, shapes, 6))
    return [fit, *(adjuster.fitted(larger, fit) for larger in grown)]


def test_a_second_look_learns_the_part_of_a_shape_that_the_null_holds():
    rng, x = uniform(5, 1500)
    strict, box = adjuster_for(x.assign(y=rng.normal(size=1500))), 1.0 * (x.b > 0.4) * (x.c < 0.5)
    fits = stages(strict, null_class(strict, "bcd"), [], box + x.a)
    first, enlarged, boosted = (share_missed(strict, box, fit) for fit in fits)
    assert max(enlarged, boosted) < 0.05 < 0.15 < first
    assert min(share_missed(strict, x.a, fit) for fit in fits) > 0.8


@pytest.mark.parametrize("assume", [None, "smooth"])
def test_every_term_lies_in_the_null_class_however_tempting_the_others(assume):
    rng, x = uniform(6, 1000)
    x["a"] = (x.a + x.c + x.b * x.d) / 3
    x["e"] = rng.choice(list("pqr"), 1000)
    truth = np.sin(5 * (x.a + x.b + x.c)) + np.sin(9 * x.a * x.c) + (x.a > 0.4) * (x.b > 0.5)
    adjuster = adjuster_for(x.assign(y=rng.normal(truth + x.b * (x.e == "p"), 0.2)), assume)
    data, tested = adjuster.data, [adjuster.data.column_of(name) for name in "ab"]

    def at(terms, *shuffled):
        values = data.values.copy()
        values[:, shuffled] = values[::-1, shuffled]
        return adjuster.samples.locate(values).evaluate(terms)

    def interaction(terms):
        a, b = tested
        return np.abs(at(terms) - at(terms, a) - at(terms, b) + at(terms, a, b)).max()

    assert interaction(adjuster.unrestricted.terms) > 0.1
    for fit in stages(adjuster, null_class(adjuster, "acde", "bcde"), tested, truth):
        assert interaction(fit.terms) < 1e-9
    for fit in stages(adjuster, null_class(adjuster, "bcde"), tested[:1], truth):
        np.testing.assert_allclose(at(fit.terms, tested[0]), at(fit.terms), atol=1e-9)


@pytest.mark.parametrize("assume", [None, "smooth"])
def test_a_component_with_few_cells_is_spanned_exactly(assume):
    rng, x = uniform(7, 600, "abc")
    x[["b", "c"]] = np.floor(x[["b", "c"]] * [3, 4])
    adjuster = adjuster_for(x.assign(y=rng.normal(size=600)), assume)
    fit = adjuster.fitted(adjuster.within(null_class(adjuster, "bc"), []))
    assert share_missed(adjuster, rng.normal(size=12)[(4 * x.b + x.c).astype(int)], fit) < 1e-10


def test_noisy_rows_count_for_less_in_tests_and_never_in_estimates():
    rng, x = uniform(8, 1500)
    uneven, even = (x.assign(y=rng.normal(x.a, sd)) for sd in (0.2 + 2 * x.b, 1))
    adjuster = adjuster_for(uneven, for_tests=True)
    precisions, b = adjuster.precisions, in_order(adjuster, x.b)
    assert precisions[b < 0.2].mean() > 4 * precisions[b > 0.8].mean()
    assert adjuster_for(uneven).precisions is None
    flat = adjuster_for(even, for_tests=True).precisions
    assert flat is None or flat.std() < 0.2


def test_a_copy_for_another_process_adjusts_in_just_the_same_way():
    rng, x = uniform(9, 600)
    adjuster = adjuster_for(x.assign(a=x.a + x.b**2, y=rng.normal(HARD["ridge"](x), 0.3)))
    arguments = null_class(adjuster, "bcd"), [adjuster.data.column_of("a")]
    ours = adjuster.fitted(adjuster.within(*arguments))
    copy = pickle.loads(pickle.dumps(adjuster))
    theirs = copy.fitted(copy.within(*arguments))
    np.testing.assert_array_equal(theirs.working.residuals, ours.working.residuals)


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
def test_a_null_with_more_parameters_than_the_rows_can_bear_is_refused():
    rng, x = uniform(10, 40, "ab")
    table = x.assign(y=rng.normal(size=40), site=[f"s{k % 36}" for k in range(40)])
    with refused(r"Too few rows.*merge the 36 categories of 'site'"):
        run("y ~ significance(a | b + site)", table)
