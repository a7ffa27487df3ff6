import pickle

import numpy as np
import pandas as pd
import pytest

import rfinfer as rfi
from tests.helpers import refused, simulate, warned

CELLS = pd.DataFrame({"a": [0, 0, 1, 1], "b": ["u", "v", "u", "v"], "chance": [0.1, 0.3, 0.5, 0.2]})


def counted(per_cell):
    wins = (per_cell * CELLS.chance).round()
    return pd.concat([CELLS.assign(y=1, n=wins), CELLS.assign(y=0, n=per_cell - wins)])


def test_eight_rows_can_stand_for_a_million():
    model = rfi.forest("y ~ a + b", counted(250_000), family="binomial", frequencies="n", seed=1)
    table = pickle.loads(pickle.dumps(model)).predict(CELLS, interval=0.95)
    variance = CELLS.chance * (1 - CELLS.chance)
    np.testing.assert_allclose(table.prediction, CELLS.chance, atol=5e-4)
    np.testing.assert_allclose(table.se, np.sqrt(variance / 250_000), rtol=0.25)
    assert model.oob_rmse == pytest.approx(np.sqrt(variance.mean()), rel=1e-4)
    assert model.nobs == 1_000_000
    assert "half of the 1,000,000 observations" in str(model)
    assert len(model.predict()) == len(model._out_of_bag()) == 8


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ a + kind", {}),
        ("y ~ a + kind", {"weights": "w"}),
        ("y ~ a + kind", {"groups": "site"}),
        ("y ~ a + kind", {"family": "multinomial"}),
        ("Surv(y, event) ~ a + kind", {}),
    ],
    ids=str,
)
def test_counts_predict_as_the_expanded_table_does(formula, options):
    rows = simulate(3000).assign(a=lambda d: d.a.round(1), y=lambda d: d.y.round().clip(0, 3) + 1)
    rows = rows.assign(event=rows.c < 0.7, w=np.ceil(2 * rows.b), site=np.ceil(30 * rows.c))
    rows = rows[["y", "a", "kind", "event", "w", "site"]]
    counts = rows.value_counts().reset_index()
    short = rfi.forest(formula, counts, frequencies="count", seed=1, **options)
    long = rfi.forest(formula, rows, seed=1, **options)
    difference = (short.predict(counts) - long.predict(counts)).to_numpy()
    assert np.abs(difference).mean() < 0.1 * long.predict(counts).to_numpy().std()
    np.testing.assert_allclose(short._scores, long._scores, atol=0.01)
    if np.isfinite(long.oob_rmse):
        errors = [model.predict(counts, interval=0.9).se.mean() for model in (short, long)]
        assert errors[0] == pytest.approx(errors[1], rel=0.2)


def test_a_small_table_of_trials_is_halved_by_trial():
    table = CELLS.assign(wins=1000 * CELLS.chance, losses=1000 - 1000 * CELLS.chance)
    model = rfi.forest("cbind(wins, losses) ~ a + b", table, seed=1)
    np.testing.assert_allclose(model.predict(), CELLS.chance, atol=0.01)
    np.testing.assert_allclose(model._out_of_bag(), CELLS[["chance", "chance"]], atol=0.01)
    assert "half of the 4,000 observations" in str(pickle.loads(pickle.dumps(model)))


def test_a_table_too_small_to_split_says_so():
    model = rfi.forest("n ~ a + b", CELLS.assign(n=[100, 300, 500, 200]), family="poisson")
    assert "RMSE" in str(model)
    with warned("hardly split 4 rows"):
        model.predict()


@pytest.mark.parametrize("options", [{"max_depth": 2}, {"subsample": 4}], ids=str)
def test_the_papers_ensemble_refuses_counts(options):
    model = rfi.forest("y ~ a + b", counted(100), frequencies="n", **options)
    assert "test but not predict" in str(model)
    with refused("cannot honour 'frequencies'"):
        model.predict()


def test_crossed_clusters_predict_without_intervals():
    data = simulate(900).assign(firm=np.arange(900) // 30, year=np.arange(900) % 30)
    model = rfi.forest("y ~ a + b", data, groups=("firm", "year"), seed=1)
    assert np.corrcoef(model.predict(), data.y)[0, 1] > 0.7
    with refused("no intervals with crossed clusters"):
        model.predict(interval=0.9)
