"""A slice of the sweep of ordinary tables, and the soundness of the sweep itself."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.miscmodels.ordinal_model import OrderedModel

import rfinfer as rfi
from studies.ordinary import calls, report, run, tables, usual

SEED = 0
pytestmark = pytest.mark.filterwarnings("ignore::rfinfer.RFInferWarning")


def drawn(response, design="plain", turn=0):
    number = tables.CELLS.index((response, design)) + turn * len(tables.CELLS)
    return tables.draw(SEED, number, 250)[0]


def test_the_usual_model_and_ours_agree_in_every_response_and_design():
    """Two noisy estimates sometimes differ by chance, but an error is never chance."""
    found = pd.DataFrame(run.compare(SEED, number, 250) for number in range(len(tables.CELLS)))
    faulty = found[found.faults != ""][["table", "response", "design", "faults", "message"]]
    assert not faulty.message.any(), faulty.to_string()
    assert len(faulty) <= 2, faulty.to_string()
    assert set(found.call) == set(calls.OTHER_CALLS)


@pytest.mark.parametrize(
    ("response", "family"),
    [
        ("gaussian", sm.families.Gaussian()),
        ("trials", sm.families.Binomial()),
        ("poisson", sm.families.Poisson()),
        ("gamma", sm.families.Gamma(sm.families.links.Log())),
    ],
)
def test_the_usual_glms_are_statsmodels(response, family):
    table = drawn(response, "weights")
    model, x = table.model, sm.add_constant(table.x, prepend=False)
    options = {"offset": model.offset + 0 * model.y, "var_weights": table.weights * model.trials}
    theirs = sm.GLM(model.y, x, family, **options).fit(tol=1e-12)
    np.testing.assert_allclose(table.params, theirs.params, atol=1e-5)
    np.testing.assert_allclose(table.inverse, theirs.normalized_cov_params, rtol=1e-3)
    scores = model.scores(table.params, table.x, table.weights)[0]
    expected = theirs.model.score_obs(table.params, scale=1)
    np.testing.assert_allclose(scores, expected, rtol=1e-6, atol=1e-9)


def test_the_usual_models_of_classes_are_statsmodels():
    table = drawn("ordinal")
    theirs = OrderedModel(table.model.y, table.x, distr="logit").fit(method="newton", disp=False)
    np.testing.assert_allclose(table.slopes()[0], theirs.params[: table.width], atol=1e-4)
    table = drawn("multinomial")
    theirs = sm.MNLogit(table.model.y, sm.add_constant(table.x, prepend=False)).fit(disp=False)
    slopes, (_, covariance) = table.slopes()
    np.testing.assert_allclose(slopes, theirs.params[: table.width].ravel(), atol=1e-5)
    np.testing.assert_allclose(np.diag(covariance), theirs.bse[: table.width].ravel() ** 2, 1e-4)


def test_the_usual_cox_model_is_statsmodels():
    rng = np.random.default_rng(0)
    x, events, strata = rng.normal(size=(90, 2)), rng.random(90) < 0.7, np.arange(90) % 3
    times = np.ceil(5 * rng.exponential(np.exp(x[:, 0])))
    model, weights = usual.Cox(times, events, strata), np.ones(90)
    params = usual.fitted(model, x, weights)
    theirs = sm.PHReg(times, x, events, strata=strata, ties="efron").fit()
    np.testing.assert_allclose(params, theirs.params, 1e-6)
    information = model.scores(params, x, weights)[1]
    np.testing.assert_allclose(np.linalg.inv(information), theirs.cov_params(), 1e-6)


def test_a_rows_influence_on_the_cox_model_is_the_derivative_by_its_weight():
    rng = np.random.default_rng(0)
    x, events, weights = rng.normal(size=(40, 2)), rng.random(40) < 0.7, rng.uniform(1, 2, 40)
    model = usual.Cox(rng.exponential(np.exp(x[:, 0])), events, np.zeros(40))

    def solved(weights):
        params = usual.fitted(model, x, weights)
        scores, information = model.scores(params, x, weights)
        return model.for_means(params, x, weights, scores @ np.linalg.inv(information))

    derivatives = usual.jacobian(lambda own: solved(own)[0], weights)
    np.testing.assert_allclose(solved(weights)[1], (derivatives * weights).T, atol=1e-6)


@pytest.mark.parametrize("call", [*calls.EVERY_TABLE.values(), *calls.OTHER_CALLS.values()])
def test_each_call_notices_a_wrong_answer(call):
    """Our response has a large effect of `a`, and an interaction, that the usual model's lacks."""
    draws = (drawn("gaussian", turn=turn) for turn in range(99))
    nulls = (table for table in draws if table.is_null and table.df > 100)
    table = next(table for table in nulls if "subgroups" in calls.other_calls(table))
    a, b = (table.data[name].rank(pct=True) > 0.5 for name in "ab")
    effect = 5 * table.data.y.std() * a * (1 + b)
    wrong = replace(table, data=table.data.assign(y=table.data.y + effect))
    model = rfi.forest(wrong.formula, wrong.data, seed=1)
    assert any(call(model, wrong, np.random.default_rng(0)).faults.values())


def test_the_sweep_resumes_and_reports(tmp_path):
    path = tmp_path / "results.csv"
    for count in (1, 2):
        run.resume(path, SEED, count, 1)
    found = pd.read_csv(path)
    assert found.table.tolist() == [0, 1]
    with pytest.raises(SystemExit, match="another seed"):
        run.resume(path, SEED + 1, 3, 1)
    found.assign(faults=["test: refused; curve: too wide", None]).to_csv(path, index=False)
    assert report.agreement(path).iloc[0, :4].tolist() == ["All", "2", "0.500", 1]
    assert report.disagreements(path).Disagreement.tolist() == ["too wide", "refused"]
