import numpy as np
import pandas as pd
import pytest

from rfinfer.adjustment import Adjustment, Atom
from rfinfer.estimates.importance.optimism import row_optimism
from tests.helpers import fit

LINE = Adjustment({(): 0.0, (Atom(0, "power", 1),): 0.0})


def line_fit(formula, table, **options):
    model = fit(formula, table, **options)
    return model._data, model._study.adjuster(None).fitted(LINE)


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    x = rng.normal(size=90)
    latent = x + rng.logistic(size=90)
    classes = np.digitize(latent, [-1, 1])
    numbers = {"gaussian": latent, "gamma": np.exp(latent / 3), "poisson": rng.poisson(np.exp(x))}
    labels = {"binomial": latent > 0, "ordinal": classes, "multinomial": classes}
    design = {"w": rng.uniform(1, 3, 90), "unit": np.arange(90) // 6, "event": rng.random(90) < 0.7}
    return pd.DataFrame({"x": x, **numbers, **labels, **design})


@pytest.mark.parametrize(
    "family", ["gaussian", "binomial", "poisson", "gamma", "ordinal", "multinomial"]
)
def test_rows_add_up_to_the_familys_deviance(table, family):
    _, found = line_fit(f"{family} ~ x", table, family=family, weights="w")
    rows = found.sample.response.deviances(found.links(found.points))
    assert rows.sum() == pytest.approx(found.working.deviance)


def test_rows_add_up_to_coxs_likelihood_ratio(table):
    _, found = line_fit("Surv(gamma, event) ~ x", table)
    response, links = found.sample.response, found.links(found.points)
    rows = response.deviances(0 * links) - response.deviances(links)
    assert rows.sum() == pytest.approx(response.at(0 * links).deviance - found.working.deviance)


@pytest.mark.filterwarnings("ignore:There are few clusters")
@pytest.mark.parametrize(("groups", "tolerance"), [(None, 0.01), ("unit", 1e-5)])
def test_optimism_leads_half_way_to_refitting_without_each_unit(table, groups, tolerance):
    data, found = line_fit("gaussian ~ x", table, groups=groups)
    x, y, residuals = data.values[:, 0], found.sample.response.y, found.working.residuals[0]
    units, left_out = np.arange(90) if groups is None else data.clusters, np.empty(90)
    for unit in np.unique(units):
        own = units == unit
        left_out[own] = y[own] - np.polyval(np.polyfit(x[~own], y[~own], 1), x[own])
    assert row_optimism(found).sum() == pytest.approx(residuals @ (left_out - residuals), tolerance)
