import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import rfinfer as rfi
from rfinfer.paper import ensemble
from studies.calibration.checks import friedman
from tests.helpers import QUICK, assert_same, fit, refused, run, simulate, warned


@pytest.fixture(scope="module")
def model():
    return fit("y ~ .", simulate())


def test_a_models_test_is_forest_test_with_the_rest_as_conditioning(model, frame, method):
    options = {name: value for name, value in QUICK[method].items() if name != "n_trees"}
    expected = run("y ~ partial(a, b | c + kind)", frame, method)
    for hypothesis in ("a + b", "~ partial(a, b | c)", "y ~ partial(a, b | .)"):
        result = model.test(hypothesis, method=method, **options)
        assert result.hypothesis == expected.hypothesis
        assert_same(result, expected)


def test_the_papers_methods_grow_no_more_trees(model, monkeypatch):
    model.predict()
    monkeypatch.setattr(ensemble, "grow_trees", None)
    assert model.test("a + b", method="wald").df == 12
    assert len(model.interactions(["a:b"], method="projection").tidy()) == 1


def test_transformed_features_are_named_by_code_or_column(frame):
    model = fit("y ~ I(a/b) + C(kind) + c", frame)
    result = model.test("partial(I(a / b), kind | .)", grid={"kind": ["red", "blue"]})
    assert result.hypothesis.factors == (("I(a / b)",), ("C(kind)",), ("c",))


@pytest.mark.parametrize("method", ["calibrated", "wald"])
def test_at_tests_one_slice(method):
    data = simulate(1500, interaction=0)
    data["y"] += 12 * (data.a - 0.5) * (data.b - 0.5) * (data.c > 0.5)
    model = rfi.forest("y ~ a + b + c", data, seed=1, n_trees=3000, subsample=150)
    low, high = (model.test("a + b", at={"c": c}, method=method) for c in (0.15, 0.85))
    assert (high.grid.c == 0.85).all()
    assert high.effect_size > 3 * low.effect_size
    if method == "calibrated":
        assert high.pvalue < 1e-6 < 0.01 < low.pvalue
        assert "500 of 1,500, with c 0.0" in str(low)


def test_a_test_may_choose_another_scale_or_seed(frame):
    data = frame.assign(y=frame.y > 1.3)
    result = fit("y ~ a + b", data).test("a + b", family="binomial", seed=5)
    assert_same(result, run("y ~ a + b", data, family="binomial", seed=5))
    binomial = fit("y ~ a + b", data, family="binomial", seed=5)
    assert_same(result, binomial.test("a + b", family=None))
    with refused("needs counts"):
        fit("y ~ a + b", frame).test("a + b", family="poisson")


def test_at_matches_a_category_exactly(model, frame):
    assert model.test("a + b", at={"kind": "red"}).nobs == (frame.kind == "red").sum()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.test("z ~ a + b"), "response is 'y', not 'z'"),
        (lambda m: m.test("a + kinds"), "Did you mean 'kind'"),
        (lambda m: m.test("a"), r"significance\(a \| b \+ c \+ kind\)"),
        (lambda m: m.test("a + b | . - c"), "cannot be removed"),
        (lambda m: m.test("a + b", at={"a": 0.5}), "both the hypothesis and at="),
        (lambda m: m.test("a + b", at={"c": [0.2, 0.5]}), "2 values for 'c'"),
        (lambda m: m.test("a + b", n_trees=10), r"Pass it to forest\(\)"),
        (lambda m: m.test("a + b", metod="wald"), "Did you mean 'method'"),
        (lambda m: m.test("a + b", method="wald", seed=2), "reuses the forest"),
        (lambda m: m.interactions(["a:a"]), "2 different features"),
        (lambda m: m.interactions(order=5), "order=5"),
        (lambda m: m.significance(adjust="fdr"), "adjust='fdr'"),
        (lambda m: m.predict(simulate(), interval=95), "interval=95"),
        (lambda m: m.predict(simulate(), variance="internal"), "needs an interval"),
        (lambda m: m.predict(simulate().drop(columns="b")), "no column 'b'"),
        (lambda m: m.predict(simulate().assign(kind="pink")), "no category 'pink'"),
        (lambda m: m.predict(simulate().assign(a="1,5")), "'a' was fitted as a number"),
        (lambda m: m.predict(simulate().assign(a=np.inf)), "'a' is infinite"),
        (lambda m: fit("y ~ partial(a, b | c)", simulate()), r"Write y ~ a \+ b \+ c"),
        (lambda m: fit("y ~ a", simulate(), n_trees=10**6, subsample=99), "trees x subsample"),
    ],
)
def test_mistakes_are_explained(model, call, message):
    with refused(message):
        call(model)


def test_screens_are_single_tests_adjusted_by_statsmodels(model):
    table = model.significance().tidy()
    assert list(table.term) == ["a", "b", "c", "kind"]
    assert list(table.pvalue) == [model.test(f"significance({t})").pvalue for t in table.term]
    np.testing.assert_allclose(table.pvalue_adjusted, multipletests(table.pvalue, method="holm")[1])

    pairs = model.interactions([("b", "kind"), "a:b"], adjust="fdr_bh").tidy()
    assert list(pairs.term) == ["b:kind", "a:b"]
    assert pairs.pvalue[1] == pytest.approx(model.test("a + b").pvalue)
    np.testing.assert_allclose(
        pairs.pvalue_adjusted, multipletests(pairs.pvalue, method="fdr_bh")[1]
    )


def test_order_3_finds_a_three_way_interaction():
    data = simulate(500, interaction=3)
    data["y"] += 10 * (data.a - 0.5) * (data.b - 0.5) * (data.c - 0.5)
    table = fit("y ~ .", data).interactions(order=3).tidy()
    assert len(table) == 4
    assert list(table.term[table.pvalue_adjusted < 0.01]) == ["a:b:c"]


def test_friedmans_function():
    model = rfi.forest("y ~ .", friedman(np.random.default_rng(0)), seed=1, n_trees=1000)
    features, pairs = model.significance().tidy(), model.interactions().tidy()
    assert list(features.term[features.pvalue_adjusted < 0.01]) == ["x1", "x2", "x3", "x4", "x5"]
    assert list(pairs.term[pairs.pvalue_adjusted < 0.01]) == ["x1:x2"]


def test_a_screen_says_which_terms_it_could_not_test(frame):
    with warned("was not tested.*copy"):
        screen = fit("y ~ a + b + twin", frame.assign(twin=2 * frame.a)).significance()
    assert screen.tidy().pvalue_adjusted.isna().tolist() == [True, False, True]
    assert "not tested" in str(screen)


def test_predictions_keep_the_rows_and_their_codes(model, frame):
    new = frame[frame.kind == "blue"][:5].copy()
    np.testing.assert_allclose(model.predict(new), model.predict()[new.index])
    new.loc[new.index[1], "a"] = np.nan
    with warned("1 of 5 rows have missing features"):
        table = model.predict(new, interval=0.9)
    assert table.index.equals(new.index)
    assert table.se.isna().tolist() == [False, True, False, False, False]
    np.testing.assert_allclose(table.upper - table.prediction, 1.6449 * table.se, rtol=1e-4)
    assert model.predict(new[:0]).empty


@pytest.mark.parametrize("n_trees", [4, 200])
def test_standard_errors_are_never_negative_or_nan(frame, n_trees):
    model = fit("y ~ a + b", frame.assign(y=frame.a > 0.5), n_trees=n_trees, family="binomial")
    for variance in ("corrected", "internal"):
        table = model.predict(frame, interval=0.95, variance=variance)
        assert (table.se >= 0).all()
        assert table[["lower", "upper"]].stack().between(0, 1).all()


@pytest.mark.parametrize("groups", [None, "site"])
def test_the_default_variance_matches_the_variance_over_data_sets(groups):
    points, tables = simulate(8, seed=99), []
    for seed in range(60):
        data = simulate(240, seed).assign(site=np.arange(240) // 4)
        data["y"] += np.random.default_rng(seed).normal(0, 0.5, 60)[data.site] if groups else 0
        model = rfi.forest("y ~ a + b", data, seed=seed, n_trees=800, groups=groups)
        tables.append(model.predict(points, interval=0.95))
    by_point = pd.concat(tables).assign(variance=lambda t: t.se**2).groupby(level=0)
    assert 0.7 < by_point.variance.mean().sum() / by_point.prediction.var().sum() < 1.5


class Memoriser:
    """Predicts 100 at any value of the first feature that it was trained on."""

    def fit(self, x, y):
        self.seen = x[:, 0]

    def predict(self, x):
        return 100.0 * np.isin(x[:, 0], self.seen)


@pytest.mark.parametrize("groups", [None, "site"])
def test_out_of_bag_error_uses_only_trees_that_saw_neither_row_nor_cluster(frame, groups):
    data = frame.assign(site=frame.index // 5)
    model = fit(f"y ~ {groups or 'a'}", data, learner=Memoriser(), groups=groups)
    assert model.oob_rmse == pytest.approx(np.sqrt(np.mean(data.y**2)))
    assert f"RMSE {model.oob_rmse:.4g}" in str(model.summary())
