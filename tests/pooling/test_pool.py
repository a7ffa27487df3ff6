import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rfinfer as rfi
from rfinfer.pooling.agreement import gathered
from rfinfer.pooling.pvalues import leading_df
from rfinfer.pooling.rules import pooled_pvalue
from studies.pooling.cases import imputed
from tests.helpers import fit, refused, simulate, warned

FORMULA = "y ~ a + b + kind"


@pytest.fixture(scope="module")
def tables():
    """Each in its own order of rows, so that the categories have other codes."""
    table, rng = simulate(150).drop(columns="c"), np.random.default_rng(0)
    table = table.assign(a=table.a.mask(rng.random(150) < 0.3))
    return [imputed(table, rng).sample(frac=1, random_state=seed) for seed in range(3)]


@pytest.fixture(scope="module")
def models(tables):
    return [fit(FORMULA, table) for table in tables]


def stacked(results, column):
    return np.array([result.tidy()[column] for result in results])


def assert_works_like_any_result(pooled):
    again = pickle.loads(pickle.dumps(pooled))
    pd.testing.assert_frame_equal(again.tidy(), pooled.tidy())
    assert str(again) == str(pooled)
    assert "This pools 3 imputations" in again.summary().as_markdown()
    assert any(ax.has_data() for ax in np.ravel(again.plot()))
    with refused("pooled already"):
        rfi.pool([pooled, again])


def test_contrasts_follow_rubins_rules(models):
    each = [model.contrast() for model in models]
    before = each[0].tidy()
    pooled = rfi.pool(iter(each))
    table, estimates = pooled.tidy(), stacked(each, "estimate")
    covariance = np.mean([one.vcov() for one in each], axis=0) + 4 / 3 * np.cov(estimates.T)
    np.testing.assert_allclose(table.estimate, estimates.mean(axis=0))
    np.testing.assert_allclose(pooled.vcov(), covariance)
    np.testing.assert_allclose(
        table.upper, table.estimate + stats.t.isf(0.025, table.df) * table.se
    )
    np.testing.assert_allclose(
        table.pvalue, 2 * stats.t.sf(abs(table.estimate / table.se), table.df), rtol=1e-6
    )
    assert list(table) == [*before, "df", "fmi"]
    assert (pooled.df < each[0].df).all()
    assert pooled.inline("a", digits=3).startswith(f"{table.estimate[0]:.3f} (")
    pd.testing.assert_frame_equal(each[0].tidy(), before)
    assert_works_like_any_result(pooled)


def test_ratios_are_pooled_as_logs_and_chances_as_log_odds(tables):
    models = [fit(FORMULA, table.assign(y=table.y > 1.5), family="binomial") for table in tables]
    ratios = [model.contrast("kind", scale="ratio") for model in models]
    expected = np.exp(np.log(stacked(ratios, "estimate")).mean(axis=0))
    np.testing.assert_allclose(rfi.pool(ratios).tidy().estimate, expected)

    curves = [model.effect("a", values=[0.2, 0.5, 0.8]) for model in models]
    pooled = rfi.pool(curves)
    curve, log_odds = pooled.tidy(), stats.logistic.ppf(stacked(curves, "estimate"))
    np.testing.assert_allclose(curve.estimate, stats.logistic.cdf(log_odds.mean(axis=0)))
    ordered = curve[["band_lower", "lower", "estimate", "upper", "band_upper"]].to_numpy()
    assert (np.diff(ordered, prepend=0, append=1) > 0).all()
    assert_works_like_any_result(pooled)


def test_pairs_are_adjusted_after_pooling(models):
    table = rfi.pool([model.contrast("kind", pairs=True) for model in models]).tidy()
    ranges = np.sqrt(2) * abs(table.estimate / table.se)
    expected = stats.studentized_range.sf(ranges, 3, table.df)
    np.testing.assert_allclose(table.pvalue_adjusted, expected, rtol=1e-4)


def test_a_row_that_one_imputation_lacks_is_left_empty(tables):
    far = tables[0].assign(a=10 * tables[0].a)
    with warned("left empty"):
        each = [fit(FORMULA, table).effect("a", values=[0.8, 5]) for table in (far, tables[1])]
    with warned("no estimate for 'a = 5'"):
        pooled = rfi.pool(each)
    assert pooled.tidy().estimate.isna().tolist() == [False, True]


def test_a_screen_pools_each_test_and_then_adjusts(models):
    each = [model.interactions(adjust="bonferroni") for model in models]
    screen, tests = rfi.pool(each), [one["a:b"] for one in each]
    test = rfi.pool(tests)
    df = np.mean([leading_df(one) for one in tests])
    assert test.pvalue == pooled_pvalue(np.array([one.pvalue for one in tests]), df)
    assert test.pvalue == screen["a:b"].pvalue == pytest.approx(stats.chi2.sf(test.statistic, df))
    assert screen.additive.pvalue == rfi.pool([one.additive for one in each]).pvalue
    table = screen.tidy()
    np.testing.assert_allclose(table.pvalue_adjusted, np.minimum(3 * table.pvalue, 1))
    assert_works_like_any_result(test)
    assert_works_like_any_result(screen)


def test_a_test_of_many_categories_counts_as_many_directions(tables):
    table = tables[0].assign(kind=np.resize(list("abcdefghij"), 150))
    model = fit(FORMULA, table)
    assert (
        leading_df(model.test("significance(b)")) < 4 < leading_df(model.test("significance(kind)"))
    )


@pytest.mark.parametrize(
    ("first", "second", "fault"),
    [
        ("contrast('a')", "contrast('b')", "the features"),
        ("contrast('kind')", "effect('kind')", "what is estimated"),
        ("contrast('kind')", "contrast('kind', reference='red')", "row 1"),
        ("contrast('b')", "contrast('b', level=0.9)", "level"),
        ("contrast('b')", "contrast('b', assume='smooth')", "assume"),
        ("effect('a')", "effect('a')", "give values="),
        ("test('partial(a, b)')", "test('partial(a, kind)')", "the null"),
        ("test('partial(a, b)')", "test('partial(a, b)', assume='smooth')", "Assumption"),
        ("test('a + b', method='wald')", "test('a + b', method='wald')", "default method"),
        ("significance('a')", "significance('b')", "the terms"),
        ("significance('a')", "significance('a', adjust='none')", "adjust"),
        ("significance('a')", "contrast('a')", "'Screen' and 'Estimate'"),
        ("subgroups('kind', 'b')", "subgroups('kind', 'b')", "a contrast with by="),
    ],
)
def test_other_questions_are_refused(models, first, second, fault):
    results = [
        eval(f"model.{call}", {"model": m})
        for m, call in zip(models, [first, second], strict=False)
    ]
    with refused(fault):
        rfi.pool(results)


@pytest.mark.parametrize(
    ("formula", "rows", "options", "fault"),
    [
        ("y ~ a + b", 150, {}, "adjusted for"),
        ("I(2 * y) ~ a + b + kind", 150, {}, "what is estimated"),
        (FORMULA, 100, {}, "number of rows"),
        (FORMULA, 150, {"groups": "site"}, "Clusters"),
    ],
)
def test_other_models_are_refused(tables, models, formula, rows, options, fault):
    other = fit(formula, tables[1].assign(site=np.arange(150) % 50)[:rows], **options)
    with refused(fault):
        rfi.pool([models[0].contrast("b"), other.contrast("b")])


def test_only_a_list_of_several_results_is_taken(models):
    screen = models[0].significance("b")
    for given, fault in [(screen, "a list"), ([screen], "2 or more"), (models, "'Forest'")]:
        with refused(fault):
            rfi.pool(given)


def test_a_warning_that_recurs_with_other_numbers_is_given_once():
    lists = [["3 rows of x1", "4 rows of x1"], ["5 rows of x1", "3 rows of x2"]]
    assert gathered(lists) == ["3 rows of x1", "4 rows of x1", "3 rows of x2"]
