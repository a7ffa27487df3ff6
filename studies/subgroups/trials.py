"""Simulated trials, whose covariates are correlated and act in curves."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

N_ROWS, FEW_ROWS = 400, 100
FORMULA = "{} ~ arm + age + marker + sex + site + weight"
MODIFIERS = ("age", "marker", "sex", "site", "weight")
APART = ("site", "weight")  # independent of the other covariates

# The size of a product term that gives the usual test a power of about 0.6.
SIZES = {"gaussian": 0.23, "binomial": 0.56, "poisson": 0.19, "cox": 0.29}
# Whether the covariates predict the arm, and what the effect varies with.
TRUTHS = {
    "constant": (False, None),
    "confounded": (True, None),
    "number": (False, "age"),
    "label": (False, "sex"),
    "small": (False, None),
}


class Trial(NamedTuple):
    """`effects` are the rows' own, on the link scale. `terms` span the true main effects."""

    table: pd.DataFrame
    effects: np.ndarray
    terms: np.ndarray


def trial(rng, family, truth):
    n_rows = FEW_ROWS if truth == "small" else N_ROWS
    age, weight = rng.normal(size=(2, n_rows))
    marker = np.exp(0.4 * age + 0.5 * rng.normal(size=n_rows))
    sex = rng.random(n_rows) < expit(age - 0.6)
    site = rng.choice(4, n_rows, p=[0.4, 0.3, 0.2, 0.1])
    curves = [np.sin(1.5 * age), np.log(marker), np.abs(weight), age * np.log(marker)]
    terms = np.column_stack([age, sex, *curves, *(site == k for k in (1, 2, 3))])
    main = terms @ [0.2, 0.3, 0.4, 0.4, 0.3, -0.2, 0.2, -0.2, 0.3]

    is_confounded, modifier = TRUTHS[truth]
    arm = rng.random(n_rows) < expit(is_confounded * (0.7 * age + np.log(marker) + 0.5 * sex - 0.2))
    varying = {None: 0 * age, "age": age, "sex": (sex - 0.38) / 0.485}[modifier]
    effects = -0.4 + SIZES[family] * varying
    link = main - 0.4 + arm * effects
    table = pd.DataFrame(
        {"arm": np.where(arm, "treated", "control"), "age": age, "marker": marker}
        | {"sex": np.where(sex, "m", "f"), "site": np.array(list("abcd"))[site], "weight": weight}
    )
    return Trial(table.assign(**_response(rng, family, link)), effects, terms)


def _response(rng, family, link):
    if family == "cox":
        times, ends = rng.exponential(np.exp(-link)), rng.uniform(0.5, 3, len(link))
        return {"y": np.minimum(times, ends), "event": (times <= ends).astype(int)}
    if family == "binomial":
        return {"y": rng.binomial(1, expit(link - 0.5))}
    return {"y": rng.normal(link) if family == "gaussian" else rng.poisson(2 * np.exp(link))}
