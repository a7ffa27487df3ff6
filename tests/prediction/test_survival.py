import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rfinfer as rfi
from rfinfer.prediction.concordance import concordance
from tests.helpers import refused, warned


def patients(n=600, seed=0, slope=2.0):
    rng = np.random.default_rng(seed)
    a, b = rng.random((2, n))
    hazard = np.exp(slope * (a - 0.5))
    death, censoring = rng.exponential(1 / hazard), rng.exponential(2, n)
    columns = {"time": np.minimum(death, censoring), "event": death < censoring}
    return pd.DataFrame(
        {"a": a, "b": b, "hazard": hazard, "g": rng.choice(["u", "v"], n), **columns}
    )


def fit(data, formula="Surv(time, event) ~ a + b", **options):
    return rfi.forest(formula, data, seed=1, n_trees=80, **options)


NEW = patients(200, seed=9)


def test_risks_and_curves_follow_the_true_hazard():
    model = fit(patients(2000))
    assert np.corrcoef(np.log(model.predict(NEW)), NEW.a)[0, 1] > 0.9
    curves = model.predict(NEW, times=[1, 0, 0.3])
    assert list(curves) == [1, 0, 0.3]
    assert np.abs(curves - np.exp(-np.outer(NEW.hazard, [1, 0, 0.3]))).to_numpy().mean() < 0.04
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(model)).predict(NEW, times=[1, 0, 0.3]), curves
    )


def test_the_concordance_is_that_of_lifelines():
    utils = pytest.importorskip("lifelines.utils")
    data = patients().assign(time=lambda d: np.ceil(5 * d.time))
    model = fit(data)
    unseen = model._out_of_bag()
    expected = utils.concordance_index(data.time, -unseen.risk, data.event)
    assert model.oob_concordance == pytest.approx(expected)
    assert f"concordance {expected:.3f}" in str(model)
    assert np.isnan([model.oob_rmse, model.oob_r2]).all()
    np.testing.assert_array_equal(unseen.observed, data.event)
    assert unseen.fitted.sum() == pytest.approx(data.event.sum())


def test_without_signal_the_concordance_is_near_a_half():
    found = [fit(patients(100, seed, slope=0)).oob_concordance for seed in range(8)]
    assert np.mean(found) == pytest.approx(0.5, abs=0.05)


@given(st.integers(0, 10**6))
def test_concordance_counts_the_pairs_at_risk_together(seed):
    rng = np.random.default_rng(seed)
    start, risk = rng.integers(4, size=40), rng.integers(9, size=40)
    data = patients(40, seed).assign(start=start, time=start + rng.integers(1, 4, 40))
    data = fit(data, "Surv(start, time, event) ~ a + strata(g)", weights="b")._data
    (start, stop), event = data.spells.T, data.y > 0
    outlasts = (stop > stop[:, None]) | ((stop == stop[:, None]) & ~event)
    together = (start < stop[:, None]) & (data.baselines == data.baselines[:, None])
    pairs = (event[:, None] & outlasts & together) * np.outer(data.weights, data.weights)
    expected = np.average((1 + np.sign(risk[:, None] - risk)) / 2, weights=pairs)
    assert concordance(data.likelihood().risk_sets, data.weights, risk) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:It looks like your weights")
def test_with_nothing_to_split_each_stratum_gets_its_kaplan_meier_curve():
    lifelines = pytest.importorskip("lifelines")
    data = patients().assign(time=lambda d: np.ceil(4 * d.time * np.where(d.g == "u", 1, 2)))
    data["start"] = np.where((data.a < 0.5) & (data.time > 1), 1.5, 0)
    twins = pd.concat([data.assign(x=0, pair=data.index), data.assign(x=1, pair=data.index)])
    model = fit(twins, "Surv(start, time, event) ~ x + strata(g)", weights="b", groups="pair")
    curves = model.predict(pd.DataFrame({"x": 0, "g": ["u", "v"]}), times=[1, 2, 5])
    for curve, (_, rows) in zip(curves.to_numpy(), data.groupby("g"), strict=True):
        oracle = lifelines.KaplanMeierFitter().fit(
            rows.time, rows.event, entry=rows.start, weights=rows.b
        )
        np.testing.assert_allclose(curve, oracle.predict([1, 2, 5]), rtol=1e-4)


def test_only_curves_need_the_stratum():
    model = fit(patients(), "Surv(time, event) ~ a + strata(g)")
    assert model.predict(NEW[["a"]]).notna().all()
    with warned("1 of 2 rows have missing features or strata"):
        curves = model.predict(NEW[:2].assign(g=[None, "v"]), times=1)
    assert curves[1].isna().tolist() == [True, False]
    np.testing.assert_allclose(model.predict(times=1), model.predict(patients(), times=1))


def test_a_stratum_with_shorter_follow_up_is_warned_of():
    data = patients().query("g == 'u' or time < 0.5")
    model = fit(data, "Surv(time, event) ~ a + strata(g)")
    assert model.predict(NEW.assign(g="u"), times=1).notna().all(axis=None)
    with warned("Follow-up ends at 0.4.* in one stratum"):
        model.predict(NEW, times=1)


def test_an_offset_multiplies_the_hazard():
    data = patients(1500).assign(known=lambda d: np.log(d.hazard) + 50)
    model = fit(data, "Surv(time, event) ~ a + b + offset(known)")
    low, high = (model.predict(NEW.assign(known=known)) for known in (50, 51))
    np.testing.assert_allclose(high / low, np.e, rtol=1e-3)
    assert np.log(low).std() < 0.2


@pytest.mark.parametrize(
    "times", [[], -1, [1, np.nan], np.inf, "1", True, [[1, 2]], {1: 2}, np.array([1], "M8[ns]")]
)
def test_bad_times_are_refused(times):
    with refused("times must be one or more finite numbers"):
        fit(NEW).predict(times=times)


def test_what_cannot_be_known_is_said():
    model = fit(NEW)
    with warned("Follow-up ends at"):
        model.predict(times=1e6)
    with refused("Surv response have no intervals"):
        model.predict(interval=0.9)
    with refused("cannot honour a Surv response"):
        fit(NEW, max_depth=2).predict()
    with refused(r"times=1 needs a Surv\(time, event\) response"):
        fit(NEW, "time ~ a").predict(times=1)


def test_too_many_times_are_refused_before_the_table_is_made(frame):
    model = rfi.forest("Surv(b, c > 0.3) ~ a", frame, seed=1)
    with refused("26,000,000 rows x times.*in parts"):
        model.predict(times=np.linspace(0, 0.9, 130_000))
