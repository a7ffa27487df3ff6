"""A family that the package has never heard of works in every call."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import rfinfer as rfi
from rfinfer.families import FAMILIES, LOG, Family, FamilyWords, Working
from tests.helpers import refused


class InverseGaussian(Family):
    words = FamilyWords(
        scale="log (inverse Gaussian)",
        importance="inverse Gaussian deviance",
        units="log time",
        ratio="ratio of times",
        allowed="times above zero",
    )
    link = LOG
    ridge = 0.0

    @staticmethod
    def refuses(y):
        return y <= 0

    def start(self):
        return np.log([self.y.mean()])

    def at(self, links):
        mean = np.exp(links + self.offset)
        root = np.sqrt(self.weights / mean[0])
        return Working(self.deviances(links).sum(), root, root * (self.y / mean - 1))

    def deviances(self, links):
        return self.weights * (self.y * np.exp(-links[0] - self.offset) - 1) ** 2 / self.y


@pytest.fixture
def table(monkeypatch):
    monkeypatch.setitem(FAMILIES, "wald", InverseGaussian)
    rng = np.random.default_rng(0)
    a, x, idle = rng.integers(2, size=400), rng.random(400), rng.random(400)
    mean = np.exp(0.5 * a + x)
    return pd.DataFrame({"y": rng.wald(mean, 20), "a": a, "x": x, "idle": idle, "mean": mean})


def test_it_runs_through_every_call(table):
    model = rfi.forest("y ~ a + x + idle", table, family="wald", seed=1)
    assert model.test("significance(a)").pvalue < 1e-6 < 0.01 < model.test("a + x + idle").pvalue

    law = sm.families.InverseGaussian(sm.families.links.Log())
    usual = sm.GLM(table.y, sm.add_constant(table[["a", "x", "idle"]]), law).fit()
    contrast = model.contrast("a")
    assert contrast.tidy().estimate[0] == pytest.approx(usual.params.a, abs=usual.bse.a / 2)
    assert contrast.tidy().se[0] == pytest.approx(usual.bse.a, rel=0.15)
    assert "ratio of times" in str(pickle.loads(pickle.dumps(contrast)))
    means = [usual.predict(usual.model.data.orig_exog.assign(a=a)).mean() for a in (0, 1)]
    np.testing.assert_allclose(model.effect("a").tidy().estimate, means, rtol=0.02)

    shares = model.importance()
    without = sm.GLM(table.y, sm.add_constant(table[["x", "idle"]]), law).fit()
    lost = (without.deviance - usual.deviance) / usual.null_deviance
    assert shares.tidy().estimate[0] == pytest.approx(lost, abs=0.03)
    assert "inverse Gaussian deviance" in str(shares)
    assert np.corrcoef(model.predict(interval=0.9).prediction, table["mean"])[0, 1] > 0.9


def test_its_own_words_refuse_a_response(table):
    with refused("needs times above zero"):
        rfi.forest("y ~ a", table.assign(y=table.y - 1), family="wald")
