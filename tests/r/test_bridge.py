import pickle
import sys

import numpy as np
import pytest

import rfinfer as rfi
import rfinfer.r
from rfinfer.r.entry import handle
from rfinfer.r_objects import embedded, wire
from tests.helpers import assert_same, fit, refused, run


@pytest.mark.r
def test_python_accepts_r_data_frames_and_formulas(r):
    airquality = r("airquality")
    expected = run("log(Ozone) ~ Temp + I(Wind**2)", airquality)
    assert expected.nobs == 116
    assert_same(run(r("log(Ozone) ~ Temp + I(Wind^2)"), airquality), expected)
    with refused("not a table"):
        run("y ~ a + b", r("1:3"))


@pytest.mark.r
def test_a_model_with_an_r_formula_keeps_its_transforms(r, frame):
    model = pickle.loads(pickle.dumps(fit(r("y ~ plogis(a) + b + kind"), frame)))
    np.testing.assert_allclose(model.predict(frame[:1]), model.predict()[:1])
    result = model.test(r("~ plogis(a) + b"))
    assert result.hypothesis.factors == (("plogis(a)",), ("b",), ("kind",))
    assert_same(model.test(r("~ linear(exp(b))")), model.test("linear(exp(b))"))


@pytest.mark.r
def test_an_r_formula_carries_the_design_and_long_identifiers(r, frame):
    rows = np.arange(len(frame))
    frame = frame.assign(w=1.0 + rows % 3, years=1.0 + rows % 5, site=2**62 + rows % 40)
    design = {"weights": "w", "groups": "site"}
    assert_same(
        run(r("y ~ a + b + offset(log(years))"), frame, **design),
        run("y ~ a + b + offset(log(years))", frame, **design),
    )


@pytest.mark.r
def test_generics_of_other_packages_work_in_the_embedded_r(r):
    model = fit("mpg ~ wt + hp", r("mtcars"))
    contrast = model.contrast("wt")
    assert r("\\(x) x[1, ]$std.error")(rfinfer.r.to_r(contrast))[0] == contrast.tidy().se[0]
    assert "ggplot" in r("\\(x) class(ggplot2::autoplot(x))")(rfinfer.r.to_r(contrast))
    assert r("\\(m) nrow(augment(m, mtcars))")(rfinfer.r.to_r(model))[0] == 32


@pytest.mark.r
def test_to_r_gives_the_object_that_r_would(r):
    result = rfi.forest_test("len ~ supp + dose", r("ToothGrowth"), seed=1)
    from_r = r("forest_test(len ~ supp + dose, ToothGrowth, seed = 1)")
    assert r["identical"](rfinfer.r.to_r(result), from_r)[0]
    assert "supp and dose do not interact" in " ".join(r("\\(x) capture.output(x)")(from_r))

    model = fit("mpg ~ wt + hp", r("mtcars"))
    predicted = r("\\(m) predict(m, mtcars)")(rfinfer.r.to_r(model))
    np.testing.assert_allclose(list(predicted), model.predict())
    with refused("no R counterpart"):
        rfinfer.r.to_r(3)


@pytest.mark.r
def test_errors_in_the_embedded_r_are_classed(r):
    caught = r("tryCatch(forest_test(mpg ~ wt, mtcars), rfinfer_formula_error = conditionMessage)")
    assert "restricts nothing" in caught[0]


@pytest.mark.r
def test_a_callers_converter_changes_nothing(r):
    from rpy2.robjects import default_converter, pandas2ri

    airquality = r("airquality")
    with (default_converter + pandas2ri.converter).context():
        assert run("Ozone ~ Temp + Wind", airquality).nobs == 116


def test_an_rpy2_that_cannot_start_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpy2", None)
    with refused(r"need R 4\.5.*rpy2==3\.5\.17"):
        embedded.started_r.__wrapped__()


def test_a_request_from_another_release_is_refused():
    reply = wire.decode(handle(wire.encode({"protocol": 0})))
    assert "install_rfinfer()" in reply["error"]["message"][0]


@pytest.mark.r
def test_terms_of_one_column_in_an_r_formula_get_a_warning(r, frame):
    with pytest.warns(rfi.RFInferWarning, match=r"a, I\(a\^2\) are made from the same data"):
        fit(r("y ~ a + I(a^2) + b + offset(exp(b))"), frame)


@pytest.mark.r
def test_an_r_formula_carries_a_survival_response(r):
    lung = r("transform(survival::lung, outcome = survival::Surv(time, status))")
    expected = fit("Surv(time, status) ~ age + strata(sex)", lung).predict(lung, times=[200])
    for response in ("survival::Surv(time, status == 2)", "outcome"):
        model = fit(r(f"{response} ~ age + strata(sex)"), lung)
        np.testing.assert_allclose(model.predict(lung, times=[200]), expected)
    from_r = r("\\(m, new) predict(m, new, times = 200)")(rfinfer.r.to_r(model), lung)
    np.testing.assert_allclose(np.asarray(from_r), expected)
