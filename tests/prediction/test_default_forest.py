import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.metrics import log_loss, r2_score, roc_auc_score

import rfinfer as rfi
from rfinfer.paper import ensemble
from rfinfer.prediction import growing, paired
from rfinfer.r.payloads import out_of_bag_payload
from rfinfer.r_objects.columns import write_table
from studies.prediction import variance as study
from tests.helpers import fit, refused, simulate


def default(formula, data, **options):
    return rfi.forest(formula, data, **{"seed": 1, **options})


def test_nothing_is_grown_until_it_is_needed_and_then_only_once(frame, monkeypatch):
    grown = []
    for module, name in [(ensemble, "grow_trees"), (growing, "grow_binned")]:
        grow = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, n=name, g=grow: grown.append(n) or g(*a))
    model, sized = default("y ~ a + b", frame), fit("y ~ a + b", frame, subsample=30)
    model.significance(), sized.test("a + b")
    assert len(pickle.dumps(model)) < 20_000
    assert grown == []

    model.predict(frame)
    assert set(grown) == {"grow_binned"}
    sized.test("a + b", method="wald")
    assert grown[-1] == "grow_trees"
    grown.clear()
    for used in (model, sized, *pickle.loads(pickle.dumps([model, sized]))):
        used.predict(frame, interval=0.9), str(used)
    sized.interactions(method="wald")
    assert grown == []


def test_bad_options_fail_at_once(frame):
    with refused("subsample=200 must be smaller"):
        default("y ~ a + b", frame, subsample=200)


def test_the_papers_ensemble_serves_the_internal_variance_and_is_not_saved():
    data = simulate(30)
    model, papers = default("y ~ a + b", data), default("y ~ a + b", data, min_samples_leaf=1)
    size = len(pickle.dumps(model))
    tables = [m.predict(data[:3], interval=0.9, variance="internal") for m in (model, papers)]
    pd.testing.assert_frame_equal(*tables)
    assert len(pickle.dumps(model)) == size < len(pickle.dumps(papers)) / 100


def test_n_trees_sizes_both_forests_and_leaves_the_papers_numbers_alone(frame):
    model, papers = fit("y ~ a + b", frame), fit("y ~ a + b", frame, min_samples_leaf=1)
    assert model.test("a + b", method="wald").pvalue == papers.test("a + b", method="wald").pvalue
    tables = [m.predict(frame[:3], interval=0.9, variance="internal") for m in (model, papers)]
    pd.testing.assert_frame_equal(*tables)
    assert not np.allclose(model.predict(frame[:3]), tables[0].prediction)


def test_trees_that_were_asked_for_a_test_do_not_make_a_large_table_slow_to_predict():
    def pairs(n_rows, **options):
        return rfi.forest("y ~ a", simulate(n_rows), **options)._paired.recipe.n_pairs

    assert pairs(500, n_trees=1_000) == 500
    assert pairs(60_000, n_trees=5_000) == pairs(60_000)


def test_it_predicts_about_as_well_as_scikit_learn():
    concrete = rfi.datasets.load_concrete().rename(columns={"compressive_strength": "y"})
    train, test = concrete[concrete.index % 3 > 0], concrete[::3]
    theirs = RandomForestRegressor(random_state=0).fit(train.drop(columns="y"), train.y)
    model = default("y ~ .", train)
    ours = r2_score(test.y, model.predict(test))
    assert ours > theirs.score(test.drop(columns="y"), test.y) - 0.03
    assert model.oob_r2 == pytest.approx(ours, abs=0.05)
    assert len(pickle.dumps(model)) < len(pickle.dumps(theirs)) / 5


@pytest.mark.parametrize("effect", [0, 1])
def test_a_category_of_many_levels_does_no_harm_and_is_used_if_it_matters(effect):
    rng, data = np.random.default_rng([0, 1]), simulate(1600)
    level = rng.integers(250, size=1600)
    data = data.assign(shop=level, y=data.y + effect * rng.normal(size=250)[level])
    train, test = data[:1000], data[1000:][data.shop[1000:].isin(data.shop[:1000])]
    with_it, without = (
        r2_score(test.y, default(f"y ~ a + b + kind{shop}", train).predict(test))
        for shop in (" + C(shop)", "")
    )
    assert with_it > without + (0.4 if effect else -0.02)


def test_predictions_depend_on_the_data_and_seed_alone(frame, monkeypatch):
    def table(data, formula="y ~ a + b + kind", **options):
        return default(formula, data, **options).predict(data, interval=0.9).sort_index()

    expected = table(frame)
    pd.testing.assert_frame_equal(table(frame, n_jobs=2), expected, check_exact=True)
    other = frame.assign(a=1e6 * frame.a, y=1e-30 * frame.y, kind=frame.kind.str[::-1])[::-1]
    np.testing.assert_allclose(1e30 * table(other, "y ~ kind + b + a"), expected, rtol=1e-5)
    assert not np.allclose(table(frame, seed=2), expected)

    monkeypatch.setattr(paired, "_VALUES_PER_BLOCK", 10_000)
    model = default("y ~ a + b + kind", frame)
    np.testing.assert_allclose(model.predict(frame[7:8], interval=0.9), expected[7:8])
    np.testing.assert_allclose(model.predict(interval=0.9), expected)
    assert model.predict(frame[:0], interval=0.9).empty


@pytest.mark.parametrize("y", [lambda d: d.a > 0.5, lambda d: d.index == 3, lambda d: d.a**-8])
@pytest.mark.parametrize("n", [12, 101])
@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")  # of the outliers
def test_awkward_responses_get_finite_answers_inside_their_range(y, n):
    data = simulate(n).assign(y=y).astype({"y": float})
    model = default("y ~ a + kind", data)
    table = model.predict(simulate(50, seed=1), interval=0.95)
    assert table.prediction.between(data.y.min(), data.y.max()).all()
    assert (table.se >= 0).all()
    assert np.isfinite([*table.se, model.oob_r2]).all()


@pytest.mark.parametrize("options", [{}, {"n_trees": 200}, {"weights": "w"}], ids=str)
def test_a_binary_response_reports_scikit_learns_scores(frame, options):
    data = frame.assign(y=frame.y > 1.3, w=frame.c + 0.1)
    model = default("y ~ a + b", data, family="binomial", **options)
    table, weights = model._out_of_bag(), data.w if "weights" in options else None
    np.testing.assert_array_equal(table.observed, data.y)
    auc, loss, r2 = (
        score(data.y, table.fitted, sample_weight=weights)
        for score in (roc_auc_score, log_loss, r2_score)
    )
    assert f"AUC {auc:.3f}, log-loss {loss:.4g}" in str(model)
    assert model.oob_r2 == pytest.approx(r2)
    assert auc > 0.75
    np.testing.assert_equal(out_of_bag_payload(model), write_table(table))
    assert "AUC" not in str(default("y ~ a + b", frame))


@pytest.mark.parametrize("cell", ["smooth, 200 rows", "groups"])
def test_the_variance_matches_the_variance_over_data_sets(cell, monkeypatch):
    monkeypatch.setattr(study, "DATA_SETS", 20)
    assert 0.7 < study.measure(cell, seed=0)["ratio"] < 1.5


@pytest.mark.parametrize("design", [{}, {"weights": "c"}])
def test_an_assumption_for_tests_leaves_predictions_alone(frame, design):
    plain, smooth = (
        rfi.forest("y ~ a + b", frame, seed=1, assume=assume, **design).predict()
        for assume in (None, "smooth")
    )
    assert smooth.equals(plain)
