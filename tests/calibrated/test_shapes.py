import numpy as np
import pytest
import statsmodels.api as sm

from rfinfer.calibrated.shapes import smoothing
from rfinfer.grid import Design
from studies.calibration.problems import blurred, lettered
from tests.helpers import run


def test_the_smoother_gives_appendix_as_wsse_of_the_forests_predictions(monkeypatch):
    monkeypatch.setattr(smoothing, "_ENERGY_KEPT", 1 - 1e-12)
    rng, bins = np.random.default_rng(3), np.arange(smoothing.BINS)
    positions = rng.random((2, 300))
    tables = [np.exp(-np.abs(bins - np.c_[levels]) / 30) for levels in ([20, 60, 100], [30, 90])]
    kernels = [[smoothing.FeatureKernel(axis, False, table)] for axis, table in enumerate(tables)]
    index = np.indices((3, 2)).reshape(2, -1).T
    design = Design(index, [[0], [1]], np.append(rng.random(5), 1))
    smoother = smoothing.build_smoother(kernels, [[0], [1]], index, design, positions, np.ones(300))

    first, second = (smoothing.leaf_sharing(factor, positions) for factor in kernels)
    null = np.vstack([np.ones(300), first, second]).T
    residuals = sm.OLS(rng.normal(size=300), null).fit().resid
    weights = first[index[:, 0]] * second[index[:, 1]]
    departure = design.D @ (weights @ residuals / (weights.sum(axis=1) + 0.5))
    scores = smoother.evaluate(positions) @ residuals / 300
    assert scores @ scores == pytest.approx(departure @ design.W @ departure)


def test_products_within_a_wide_group_are_a_scale_of_their_own():
    rng = np.random.default_rng(0)
    x = lettered(rng, 400, 9, 0)
    centred = 12**0.5 * (x - 0.5).to_numpy()
    data = x.assign(y=blurred(rng, 0.2 * np.sum(centred[:, :7] * centred[:, 1:8], axis=1)))
    wide = run("y ~ significance(a + b + c + d + e + f + g + h | i)", data)
    assert min(wide._outcome.scales, key=lambda scale: scale.pvalue).name == "products"
    assert wide.pvalue < 1e-3
    narrow = run("y ~ significance(a + b | i)", data)
    assert "products" not in [scale.name for scale in narrow._outcome.scales]
