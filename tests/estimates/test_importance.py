import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rfinfer as rfi
from studies.importance.cases import CASES, TERMS
from studies.importance.truth import true_shares
from tests.helpers import fit, refused, simulate, warned


def ask(formula, table, features=None, level=0.95, **options):
    return fit(formula, table, **options).importance(features, level)


def numbers(result):
    return result.tidy().set_index("term").sort_index()


@pytest.fixture
def cells():
    rng = np.random.default_rng(0)
    a, b = rng.integers(2, size=(2, 600))
    y = (rng.logistic(size=600) < 2 * a + b - 1.5).astype(int)
    return pd.DataFrame({"a": a, "b": b, "y": y})


def test_cells_give_the_drop_in_adjusted_r_squared(cells):
    from statsmodels.formula.api import ols

    full, reduced = (ols(formula, cells).fit().rsquared_adj for formula in ("y ~ a * b", "y ~ b"))
    assert numbers(ask("y ~ a + b", cells)).estimate["a"] == pytest.approx(full - reduced, abs=1e-3)


def test_cells_give_the_drop_in_mcfaddens_r_squared(cells):
    from statsmodels.formula.api import logit

    full, reduced = (logit(formula, cells).fit(disp=0) for formula in ("y ~ a * b", "y ~ b"))
    expected = (2 * (full.llf - reduced.llf) - 2) / (1 - 2 * full.llnull)
    found = numbers(ask("y ~ a + b", cells, family="binomial"))
    assert found.estimate["a"] == pytest.approx(expected, abs=1e-3)


def test_survival_gives_explained_randomness(cells):
    from lifelines import CoxPHFitter

    rng = np.random.default_rng(1)
    table = cells[["a"]].assign(time=rng.exponential(np.exp(cells.a)), event=rng.random(600) < 0.7)
    statistic = CoxPHFitter().fit(table, "time", "event").log_likelihood_ratio_test().test_statistic
    expected = 1 - np.exp(-(statistic - 1) / table.event.sum())
    found = numbers(ask("Surv(time, event) ~ a", table))
    assert found.estimate["a"] == pytest.approx(expected, abs=2e-3)


def test_frequencies_and_trials_give_the_expanded_tables_answer(cells):
    counted = cells.value_counts().reset_index(name="n")
    wide = cells.groupby(["a", "b"]).y.agg(yes="sum", no=lambda y: (1 - y).sum()).reset_index()
    expected = numbers(ask("y ~ a + b", cells, family="binomial"))
    for found in (
        ask("y ~ a + b", counted, family="binomial", frequencies="n"),
        ask("cbind(yes, no) ~ a + b", wide),
    ):
        np.testing.assert_allclose(numbers(found), expected, atol=1e-3)


@pytest.mark.filterwarnings("ignore:There are few")
@pytest.mark.parametrize("case", [c for c in CASES if c.rows == 500], ids=lambda case: case.name)
def test_a_wide_interval_holds_the_truth_for_each_family_and_design(case):
    formula, table, options = case.draw(np.random.default_rng(0))
    found, truth = ask(formula, table, TERMS, 0.999, **options).tidy(), true_shares(case, 2**10)
    assert ((found.lower <= truth) & (truth <= found.upper)).all()
    if "groups" in options:  # a few dozen clusters give wide intervals, which still see a
        assert found.lower[0] > 0
    else:
        assert (found.upper - found.lower).max() < 0.5


@pytest.mark.filterwarnings("ignore:.*repeat another row")
@pytest.mark.parametrize("groups", ["unit", ("row", "unit")])
def test_copies_within_a_cluster_add_no_certainty(frame, groups):
    copies = frame.assign(unit=range(200)).loc[np.repeat(range(200), 6)]
    copies = copies.assign(row=np.arange(1200) % 100)
    once = numbers(ask("y ~ a + b", frame)).loc["a"]
    often = numbers(ask("y ~ a + b", copies, groups=groups)).loc["a"]
    assert 0.8 < (often.upper - often.lower) / (once.upper - once.lower) < 1.6


def test_a_feature_of_the_second_clustering_is_warned_of(frame):
    table = frame.assign(firm=np.arange(200) // 4, year=np.arange(200) % 40)
    table["rate"] = np.sin(table.year)
    with warned("values of 'rate' change only between the 40 levels"):
        ask("y ~ a + rate", table, groups=("firm", "year"))


def test_a_gap_is_one_more_value(frame):
    gap = frame.y > frame.y.quantile(0.7)
    found = numbers(ask("y ~ c", frame.assign(c=frame.c.mask(gap)), missing="keep"))
    assert found.estimate["c"] == pytest.approx(frame.y.corr(gap) ** 2, abs=0.03)


def test_an_exact_fit_has_a_share_of_one(frame):
    found = numbers(ask("y ~ a + b", frame.assign(y=2 * frame.a)))
    np.testing.assert_allclose(found.loc["a"], 1, atol=0.06)
    np.testing.assert_allclose(found.loc["b"], 0, atol=1e-6)


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(15, 80), st.floats(0.5, 0.99))
def test_limits_are_ordered_shares(seed, n_rows, level):
    found = ask("y ~ a + b + kind", simulate(n_rows, seed), level=level).tidy()
    assert (np.diff(found[["lower", "estimate", "upper"]], prepend=0, append=1) >= 0).all()


def test_order_units_and_workers_change_nothing(frame):
    expected = numbers(ask("y ~ .", frame))
    other = frame.iloc[::-1, ::-1].assign(y=5 - 1000 * frame.y, a=frame.a * 7)
    np.testing.assert_allclose(numbers(ask("y ~ .", other, n_jobs=2)), expected, atol=1e-5)


def test_terms_keep_their_order_and_the_result_pickles(frame):
    result = ask("y ~ .", frame, ["c", ["b", "a"], ("a", "b"), "kind"])
    assert list(result.tidy()) == ["term", "estimate", "lower", "upper"]
    assert result.tidy().term.tolist() == ["c", "b + a", "kind"]
    again = pickle.loads(pickle.dumps(result))
    assert isinstance(again, rfi.Importance)
    assert str(again) == str(result)
    assert [label.get_text() for label in again.plot().get_yticklabels()] == ["b + a", "kind", "c"]


@pytest.mark.parametrize(
    ("features", "message"), [(["z"], "not one of"), ([], "list of names"), ([[]], "list of names")]
)
def test_bad_features_are_refused(frame, features, message):
    with refused(message):
        ask("y ~ .", frame, features)


def test_entangled_features_are_pointed_out_with_their_group(frame):
    twin = frame.a + np.random.default_rng(1).normal(0, 0.01, len(frame))
    model = fit("y ~ a + b + twin", frame.assign(twin=twin))
    result = model.importance()
    (group,) = result.groups.itertuples()
    assert group.term == "a + twin"
    assert numbers(result).upper[["a", "twin"]].max() < 0.15 < group.lower
    assert "Entangled: a and twin largely predict one another" in " ".join(str(result).split())
    view = result._view()
    assert dict(zip(view.labels, view.is_entangled, strict=True)) == {
        "b": False, "a": True, "twin": True, "a + twin": False
    }  # fmt: skip
    together = model.importance([["twin", "a"], "b"])
    assert together.groups.empty
    assert together.tidy().estimate[0] == group.estimate


def test_a_feature_that_marks_each_setting_of_the_rest_is_warned_of(frame):
    table = frame[:20].assign(label=[f"run {i}" for i in range(20)], n=10)
    with warned("values of .*'label'.* nearly fix all the other features"):
        ask("y ~ a + label", table, frequencies="n")


def test_too_many_terms_are_refused(frame, monkeypatch):
    monkeypatch.setattr("rfinfer.limits.SCREEN_TESTS", 2)
    with refused("3 terms"):
        ask("y ~ a + b + c", frame)


def test_an_undeclared_series_is_warned_of():
    a, noise = np.random.default_rng(0).normal(size=(2, 400)).cumsum(axis=1)
    with warned("Successive rows"):
        assert ask("y ~ a", pd.DataFrame({"a": a, "y": noise})).warnings
