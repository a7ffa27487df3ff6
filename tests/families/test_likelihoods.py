import itertools
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.miscmodels.ordinal_model import OrderedModel

from tests.families.fits import maximised, table

LAWS = {
    "gaussian": sm.families.Gaussian(),
    "binomial": sm.families.Binomial(),
    "poisson": sm.families.Poisson(),
    "gamma": sm.families.Gamma(sm.families.links.Log()),
}
RESPONSES = [(name, name) for name in (*LAWS, "multinomial", "ordinal")]
RESPONSES.append(("Surv(start, time, event)", None))


@pytest.mark.parametrize("family", LAWS)
def test_weights_and_offsets_match_statsmodels(family):
    frame = table().assign(w=lambda d: d.w / d.w.mean())
    terms = sm.add_constant(frame[["a", "b"]])
    model = sm.GLM(frame[family], terms, LAWS[family], offset=frame["shift"], var_weights=frame.w)
    theirs = model.fit(scale=1.0, tol=1e-13)
    ours = maximised(f"{family} ~ a + b + offset(shift)", frame, family, weights="w")
    assert_allclose(ours.coefficients[0], theirs.params, atol=1e-6)
    assert_allclose(ours.covariance, theirs.cov_params(), rtol=1e-4)
    assert_allclose(ours.scores, model.score_obs(theirs.params, scale=1.0), atol=1e-4)
    assert ours.working.deviance == pytest.approx(theirs.deviance)


def test_log_odds_between_classes_match_statsmodels():
    frame = table()
    theirs = sm.MNLogit(frame.multinomial, sm.add_constant(frame[["a", "b"]])).fit(disp=False)
    ours = maximised("multinomial ~ a + b", frame, "multinomial")
    against_first = ours.response.contrasts[1:] - ours.response.contrasts[0]
    reading = np.kron(against_first, np.eye(3))
    assert_allclose(against_first @ ours.coefficients, theirs.params.T, atol=1e-6)
    assert_allclose(reading @ ours.covariance @ reading.T, theirs.cov_params(), atol=1e-7)
    assert ours.working.deviance == pytest.approx(-2 * theirs.llf)


def test_the_cumulative_logit_matches_statsmodels():
    frame = table()
    model = OrderedModel(frame.ordinal, frame[["a", "b"]], distr="logit")
    theirs = model.fit(method="newton", disp=False)
    ours = maximised("ordinal ~ a + b", frame, "ordinal")
    params, covariance = theirs.params.to_numpy(), theirs.cov_params().to_numpy()
    assert_allclose(ours.coefficients[0], params[:2], atol=1e-4)
    assert_allclose(ours.working.thresholds, model.transform_threshold_params(params)[1:-1], 1e-3)
    assert_allclose(ours.covariance, covariance[:2, :2], rtol=1e-3)
    influence = model.score_obs(params) @ covariance[:, :2]
    assert_allclose(ours.scores @ ours.covariance, influence, atol=1e-5)


@pytest.mark.parametrize(("response", "family"), RESPONSES)
def test_frequencies_give_the_fit_of_the_expanded_table(response, family):
    frame, formula = table(), f"{response} ~ a + b"
    counted = maximised(formula, frame, family, frequencies="copies")
    with pytest.warns(match="repeat another row"):
        expanded = maximised(formula, frame.loc[frame.index.repeat(frame.copies)], family)
    assert_allclose(counted.coefficients, expanded.coefficients, atol=1e-6)
    assert_allclose(counted.covariance, expanded.covariance, rtol=1e-5)


@pytest.mark.parametrize(("family", "n_classes"), [("binomial", 2), ("multinomial", 4)])
def test_a_scores_third_moment_is_that_of_every_outcome(family, n_classes):
    fit = maximised(f"{family} ~ a + b", table(), family)
    rows = np.arange(3)
    response, links = fit.response.take(rows), fit.coefficients @ fit.terms[:, rows]
    shape, moment = np.random.default_rng(0).normal(size=links.shape), 0.0
    for outcome in itertools.product(range(n_classes), repeat=len(rows)):
        working = replace(response, y=np.array(outcome, float)).at(links)
        moment += np.exp(-working.deviance / 2) * np.vdot(shape, working.residuals) ** 3
    assert response.at(links).third_moment(shape) == pytest.approx(moment)
