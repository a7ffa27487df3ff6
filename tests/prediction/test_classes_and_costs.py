import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, softmax
from sklearn.metrics import log_loss

from tests.helpers import fit, refused, simulate

NEW = simulate(300, seed=5)


def true_chances(data, family):
    if family == "multinomial":
        return softmax(np.column_stack([3 * data.a, 3 * data.b, 2 * (data.kind == "red")]), axis=1)
    return np.diff(expit(np.array([-np.inf, 1, 3, np.inf]) - 4 * data[["a"]].to_numpy()))


def votes(n, family="multinomial"):
    data, draws = simulate(n), np.random.default_rng([0, 1]).random((n, 1))
    codes = (draws > true_chances(data, family).cumsum(axis=1)).sum(axis=1)
    return data.assign(y=pd.Categorical.from_codes(codes, ["low", "mid", "high"], ordered=True))


@pytest.mark.parametrize("family", ["multinomial", "ordinal"])
def test_chances_are_near_the_truth_and_survive_saving(family):
    data = votes(2000, family)
    model = fit("y ~ a + b + kind", data, family=family, n_trees=60)
    chances = model.predict(NEW)
    assert list(chances) == ["low", "mid", "high"]
    np.testing.assert_allclose(chances.sum(axis=1), 1)
    assert np.abs(chances.to_numpy() - true_chances(NEW, family)).mean() < 0.05
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(model)).predict(NEW), chances)

    unseen = model._out_of_bag()
    loss = log_loss(data.y.cat.codes, unseen.filter(like="probability_"))
    accuracy = np.mean(unseen.fitted.astype(str) == data.y.astype(str))
    assert f"accuracy {accuracy:.3f}, log-loss {loss:.4g}" in str(model)


def test_labels_decide_nothing():
    data, names = votes(300).astype({"y": str}), {"low": "z", "mid": "a", "high": "m"}
    first, second = (
        fit("y ~ a + b + kind", table, family="multinomial").predict(NEW)
        for table in (data, data.assign(y=data.y.map(names)))
    )
    np.testing.assert_allclose(first.rename(columns=names)[second.columns], second, rtol=1e-6)


@pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")
@pytest.mark.parametrize("family", ["multinomial", "ordinal"])
def test_many_classes_that_are_rare_or_certain(family):
    data = simulate(900).assign(y=lambda d: (19 * d.a).astype(int))
    data.loc[0, "y"] = 19
    chances = fit("y ~ a + b", data, family=family, n_trees=60).predict(NEW)
    assert (chances > 0).all(axis=None)
    assert np.median(chances.to_numpy()[np.arange(300), (19 * NEW.a).astype(int)]) > 0.95


def test_weights_give_the_weighted_shares():
    data = votes(900).assign(w=lambda d: np.where(d.y == "low", 5, 1))
    chances = fit("y ~ c", data, family="multinomial", weights="w").predict(NEW)
    assert chances.low.mean() == pytest.approx(
        np.average(data.y == "low", weights=data.w), abs=0.03
    )


def test_classes_have_no_intervals():
    with refused('family="ordinal" have no intervals'):
        fit("y ~ a", votes(100), family="ordinal").predict(interval=0.9)


def test_costs_get_their_mean_and_positive_intervals():
    rng = np.random.default_rng([0, 1])
    data = simulate(3000).assign(known=rng.normal(5, 2, 3000))
    data["y"] = rng.exponential(np.exp(data.known + 2 * data.a))
    model = fit("y ~ a + b + offset(known)", data, family="gamma", n_trees=60)
    low, high = (model.predict(NEW.assign(known=known), interval=0.999) for known in (0, 3))
    np.testing.assert_allclose(high, low * np.exp(3))
    assert np.sqrt(np.mean((np.log(low.prediction) - 2 * NEW.a) ** 2)) < 0.2
    np.testing.assert_allclose(low.lower * low.upper, low.prediction**2)
    with refused('internal.*cannot honour family="gamma"'):
        fit("y ~ a", data, family="gamma").predict(interval=0.9, variance="internal")
