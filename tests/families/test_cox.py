import io
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.duration.hazard_regression import PHReg

from tests.families.fits import maximised, table

COXPH = """
library(survival)
d <- read.csv(file("stdin"))
fit <- coxph(Surv(start, time, event == "True") ~ a + b + strata(site) + offset(shift), d,
             weights = w, robust = FALSE)
scores <- residuals(fit, "score", weighted = TRUE)
write.table(rbind(coef(fit), fit$var, scores), row.names = FALSE, col.names = FALSE)
"""


@pytest.mark.r
def test_ties_strata_late_entry_weights_and_offsets_match_coxph():
    frame = table().assign(w=lambda d: d.w / d.w.mean())
    options = {"text": True, "check": True, "capture_output": True}
    printed = subprocess.run(["Rscript", "-e", COXPH], input=frame.to_csv(), **options).stdout
    theirs = np.loadtxt(io.StringIO(printed))
    formula = "Surv(start, time, event) ~ a + b + strata(site) + offset(shift)"
    ours = maximised(formula, frame, weights="w")
    assert_allclose(ours.coefficients[0], theirs[0], rtol=1e-6)
    assert_allclose(ours.covariance, theirs[1:3], rtol=1e-6)
    assert_allclose(ours.scores, theirs[3:], atol=1e-6)


def test_weights_and_strata_match_lifelines():
    from lifelines import CoxPHFitter

    frame = table()[["time", "event", "a", "b", "site", "copies"]]
    theirs = CoxPHFitter().fit(frame, "time", "event", strata="site", weights_col="copies")
    ours = maximised("Surv(time, event) ~ a + b + strata(site)", frame, weights="copies")
    assert_allclose(ours.coefficients[0], theirs.params_, atol=1e-4)


@pytest.mark.parametrize(
    ("change", "tolerance"),
    [
        ({}, 1e-6),
        ({"event": lambda d: d.event & (d.w > 1.7)}, 1e-6),
        ({"time": lambda d: d.time.clip(upper=20) // 8}, 1e-3),  # Efron's sum becomes an integral
    ],
    ids=["ties", "90% censored", "three times"],
)
def test_the_partial_likelihood_matches_statsmodels(change, tolerance):
    frame = table(600).assign(**change)
    theirs = PHReg(frame.time, frame[["a", "b"]], frame.event, ties="efron").fit()
    ours = maximised("Surv(time, event) ~ a + b", frame)
    assert_allclose(ours.coefficients[0], theirs.params, rtol=tolerance)
    assert_allclose(ours.covariance, theirs.cov_params(), rtol=10 * tolerance)
    assert ours.working.deviance == pytest.approx(-2 * theirs.llf, rel=tolerance)


@pytest.mark.parametrize("response", ["Surv(time, event)", "Surv(start, time, event)"])
def test_huge_links_leave_everything_finite(response):
    fit = maximised(f"{response} ~ a + b", table())
    working = fit.response.at(500 * fit.terms[:1])
    functions = fit.terms * working.root
    assert np.isfinite(working.residuals).all()
    assert np.isfinite(working.information(functions, functions)).all()
    assert working.deviance > fit.working.deviance


def test_what_the_baselines_stand_for_adds_nothing_to_a_variance():
    fit = maximised("Surv(start, time, event) ~ a + b + strata(site)", table())
    in_one_site = (fit.response.baselines == 0) * fit.working.root
    centred, rest = fit.working.centred(in_one_site[None, None])
    assert_allclose(centred, 0, atol=1e-5)
    assert_allclose(rest, 0, atol=1e-5)
