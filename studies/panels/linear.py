"""Set fixed()'s slopes and errors beside pyfixest's, where the truth is linear."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf

import rfinfer as rfi
from studies.harness import REPORTING_SEED, fresh_generator

TABLE = Path(__file__).with_name("linear.csv")
FAMILIES = ("gaussian", "poisson", "gamma")
DATA_SETS, UNITS, YEARS = 20, 80, 8
SLOPES = {"dose": 0.3, "policy": -0.2}


def panel(rng, family):
    """The units' levels confound a dose and a staggered policy. A tenth of the rows are missing."""
    unit, year = np.divmod(np.arange(UNITS * YEARS), YEARS)
    level = 0.7 * rng.normal(size=UNITS)[unit] + 0.05 * year
    dose = level + rng.normal(size=len(unit))
    policy = 1.0 * (year + 2 * level > rng.uniform(0, YEARS + 2, UNITS)[unit])
    drift = 0.1 * rng.normal(size=(UNITS, YEARS)).cumsum(axis=1).ravel()
    link = 1 - level + SLOPES["dose"] * dose + SLOPES["policy"] * policy + drift
    y = {
        "gaussian": rng.normal(link),
        "poisson": rng.poisson(np.exp(link)),
        "gamma": rng.gamma(3, np.exp(link) / 3),
    }[family]
    table = pd.DataFrame({"y": y, "dose": dose, "policy": policy, "unit": unit, "year": year})
    return table[rng.random(len(table)) < 0.9]


def usual(table, family):
    """pyfixest has no gamma family, so that gets a dummy for each level."""
    import pyfixest

    if family == "gamma":
        law = sm.families.Gamma(sm.families.links.Log())
        model = smf.glm("y ~ dose + policy + C(unit) + C(year)", table, family=law)
        fit = model.fit(
            cov_type="cluster", cov_kwds={"groups": table.unit, "use_correction": False}
        )
        return fit.params, fit.bse * np.sqrt(UNITS / (UNITS - 1))
    fitter = pyfixest.feols if family == "gaussian" else pyfixest.fepois
    fit = fitter("y ~ dose + policy | unit + year", table, vcov={"CRV1": "unit"})
    return fit.coef(), fit.se()


def compared(family, replicate):
    table = panel(fresh_generator(REPORTING_SEED, f"linear panel {family}", replicate), family)
    formula = "y ~ dose + policy + fixed(unit) + fixed(year)"
    model, (slopes, errors) = (
        rfi.forest(formula, table, family=family, seed=1),
        usual(table, family),
    )
    for name in SLOPES:
        ours = model.contrast(name, scale="link").tidy().iloc[0]
        yield {"family": family, "replicate": replicate, "feature": name} | {
            **ours[["estimate", "se"]],
            "usual": slopes[name],
            "usual_se": errors[name],
        }


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # warned-of answers count too
    rows = [row for own in FAMILIES for k in range(DATA_SETS) for row in compared(own, k)]
    pd.DataFrame(rows).to_csv(TABLE, index=False, float_format="%.4g")
