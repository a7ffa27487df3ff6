import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from scipy.stats import t

import rfinfer as rfi
from rfinfer.sampling.subsampling import Subsampling
from tests.helpers import refused, simulate, warned
from tests.saved.cases import Line

NEW = simulate(300, seed=5)


@pytest.fixture
def rng():
    return np.random.default_rng([0, 1])  # not the stream behind `simulate`


@pytest.mark.parametrize("sizes", [{}, {"n_trees": 60, "subsample": 400}], ids=str)
def test_weights_give_the_weighted_mean(rng, sizes):
    data, heavy = simulate(1500), rng.random(1500) < 0.5
    data = data.assign(y=5 * data.a + heavy, w=np.where(heavy, 9, 1))
    model = rfi.forest("y ~ a + b", data, weights="w", seed=1, **sizes)
    assert np.mean(model.predict(NEW) - 5 * NEW.a) == pytest.approx(0.9, abs=0.05)
    assert not sizes or "60 trees, each on 400 rows" in str(model)


def test_trials_weight_their_proportions(rng):
    trials = rng.choice([1, 50], 1000)
    wins = rng.binomial(trials, np.where(trials > 1, 0.2, 0.8))
    data = simulate(1000).assign(wins=wins, losses=trials - wins)
    model = rfi.forest("cbind(wins, losses) ~ a + b", data, seed=1)
    assert model.predict(NEW).mean() == pytest.approx(wins.sum() / trials.sum(), abs=0.01)
    assert "AUC" in str(model)
    with refused('cbind.*cannot be honoured by method="wald"|family="binomial" cannot'):
        model.test("a + b", method="wald")


@pytest.mark.parametrize(
    ("family", "inverse_link", "draw"),
    [
        ("gaussian", lambda link: link, lambda rng, mean: rng.normal(mean)),
        ("poisson", np.exp, lambda rng, mean: rng.poisson(mean)),
        ("binomial", expit, lambda rng, mean: rng.random(len(mean)) < mean),
    ],
)
def test_the_offset_is_applied_on_the_familys_scale(rng, family, inverse_link, draw):
    data = simulate(4000).assign(known=lambda d: rng.normal(2 * d.b - 1))
    data["y"] = draw(rng, inverse_link(data.known + 2 * data.a - 1))
    model = rfi.forest("y ~ a + b + offset(known)", data, family=family, seed=1, n_trees=60)
    link = {"poisson": np.log, "binomial": lambda p: np.log(p / (1 - p))}.get(family, np.asarray)
    low, high = (link(model.predict(NEW.assign(known=known))) for known in (-1, 2))
    np.testing.assert_allclose(high - low, 3)
    assert np.sqrt(np.mean((low + 1 - (2 * NEW.a - 1)) ** 2)) < 0.25
    np.testing.assert_allclose(model.predict()[:9], model.predict(data[:9]))
    unseen = link(model._out_of_bag().fitted) - data.known
    assert np.sqrt(np.mean((unseen - (2 * data.a - 1)) ** 2)) < 0.25

    gappy = data[:3].assign(known=[0, np.nan, 1], a=[np.nan, 0.5, 0.5])
    with warned("2 of 3 rows have missing features or offsets"):
        predicted = model.predict(gappy)
    np.testing.assert_array_equal(predicted, [np.nan, np.nan, *model.predict(gappy[2:])])


def test_a_gap_is_one_more_value(rng):
    data = simulate(600)
    gap = rng.random(600) < 0.2
    data = data.assign(y=data.a + 3 * gap, a=data.a.mask(gap))
    model = rfi.forest("y ~ a + b", data, missing="keep", seed=1)
    predicted = model.predict(pd.DataFrame({"a": [np.nan, 0.5, -5], "b": 0.5}))
    np.testing.assert_allclose(predicted, [3.5, 0.5, 0], atol=0.4)


@pytest.mark.parametrize("design", [{"groups": "site"}, {"time": "site"}, {"space": ("site", "c")}])
def test_dependent_rows_are_left_out_together(rng, design):
    site = np.arange(600) // 10
    data = simulate(600).assign(site=site, y=lambda d: rng.normal(size=60)[site] + 0.1 * d.a)
    assert rfi.forest("y ~ site + b", data, seed=1).oob_r2 > 0.9
    model = rfi.forest("y ~ site + b", data, seed=1, **design)
    assert model.oob_r2 < 0.1
    row, n_units = model.predict(data[:1], interval=0.9), Subsampling.of(model._data).n_units
    np.testing.assert_allclose(row.upper - row.prediction, t.ppf(0.95, n_units - 1) * row.se)


def blocks(data, **design):
    dataset = rfi.forest("y ~ a", data, **design)._data
    return data.assign(block=Subsampling.of(dataset).units[dataset.source_rows.argsort()])


@pytest.mark.parametrize("reach", [2, 10])
def test_blocks_of_time_are_unbroken_stretches_of_one_series(rng, reach):
    data = simulate(800).assign(day=rng.permutation(800) // 2, series=rng.integers(2, size=800))
    by_block = blocks(data, time="day", groups="series", reach=reach).sort_values(["series", "day"])
    assert by_block.block.diff().ne(0).sum() == by_block.block.nunique()
    assert (by_block.groupby("block").series.nunique() == 1).all()
    assert reach < by_block.groupby("block").day.agg(np.ptp).median() <= 4 * reach


def test_blocks_of_space_are_compact_and_wider_than_the_reach():
    by_block = blocks(simulate(800), space=("b", "c"), reach=0.1).groupby("block")
    assert by_block[["b", "c"]].agg(np.ptp).stack().between(0.1, 0.4).all()


@pytest.mark.parametrize("options", [{"learner": Line()}, {"max_depth": 3}, {"subsample": 150}])
def test_the_papers_ensemble_refuses_a_design_that_it_would_ignore(frame, options):
    model = rfi.forest("y ~ a + b", frame, weights="c", seed=1, **options)
    for call in (model.predict, lambda: model.oob_r2):
        with refused("cannot honour 'weights'.*without those options"):
            call()
    with refused("weights='c' cannot be honoured"):
        model.test("a + b", method="wald")
    assert "test but not predict" in str(model)


def test_the_internal_variance_refuses_it_too(frame):
    with refused("internal.*cannot honour 'time'"):
        rfi.forest("y ~ a + b", frame, time="c").predict(interval=0.9, variance="internal")


def test_ordered_classes_take_their_offset_on_the_log_odds(rng):
    data = simulate(1500).assign(known=lambda d: rng.normal(size=1500) + 2 * d.a, zero=0.0)
    data["y"] = np.digitize(data.known + 2 * data.b + rng.logistic(size=1500), [1, 3])
    up_to = expit(np.array([[1], [3]]) - (data.known + 2 * data.b).to_numpy())
    truth = np.diff(up_to, axis=0, prepend=0, append=1).T
    model = rfi.forest("y ~ a + b + offset(known)", data, family="ordinal", seed=1, n_trees=60)
    assert np.abs(model.predict().to_numpy() - truth).mean() < 0.04
    plain, zero = (
        rfi.forest(f"y ~ a + b{offset}", data[:200], family="ordinal", seed=1).predict()
        for offset in ("", " + offset(zero)")
    )
    np.testing.assert_allclose(zero, plain)


def test_fewer_trees_predict_nearly_as_well():
    concrete = rfi.datasets.load_concrete()
    assert rfi.forest("compressive_strength ~ .", concrete, seed=1, n_trees=200).oob_r2 > 0.91
