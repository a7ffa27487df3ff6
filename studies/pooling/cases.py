"""Tables with values missing at random, and their proper imputations."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

ROWS = 200
SIGNIFICANCE, ADDITIVITY = "y ~ significance(x | z)", "y ~ x + z"


class Case(NamedTuple):
    """`x` is tested, and `z` confounds it. The null is true if the `slope` of `x` is zero."""

    name: str
    gaps_in: str
    share_missing: float
    formula: str = SIGNIFICANCE
    slope: float = 0.0
    is_binary: bool = False
    n_levels: int = 0  # of `x`, if it is a category

    @property
    def true_slope(self) -> float:
        return 0.7 if self.formula == ADDITIVITY else self.slope

    def draw(self, rng: np.random.Generator) -> pd.DataFrame:
        z, own, noise = rng.normal(size=(3, ROWS))
        x = 0.6 * z + 0.8 * own
        mean = 0.7 * z + self.true_slope * x
        y = rng.random(ROWS) < expit(mean) if self.is_binary else mean + noise
        table = pd.DataFrame({"y": y, "x": x, "z": z}, dtype=float)
        if self.n_levels:
            table["x"] = pd.Categorical(pd.qcut(x, self.n_levels, labels=False))
        # Gaps are likelier at high values of the response, or for the response at those of z.
        driver = table.z if self.gaps_in == "y" else table.y
        chances = 2 * self.share_missing * (0.25 + 0.5 * driver.rank(pct=True))
        return table.assign(**{self.gaps_in: table[self.gaps_in].mask(rng.random(ROWS) < chances)})


def imputed(table: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """One draw from the posterior of a normal linear model for the column that has gaps."""
    (name,) = table.columns[table.isna().any()]
    values, gaps = table[name].to_numpy(copy=True), table[name].isna().to_numpy()
    predictors = pd.get_dummies(table.drop(columns=name), drop_first=True, dtype=float)
    others = np.column_stack([np.ones(len(table)), predictors])
    known = others[~gaps]
    fitted, (squares,), rank, _ = np.linalg.lstsq(known, values[~gaps], rcond=None)
    variance = squares / rng.chisquare(len(known) - rank)
    slopes = rng.multivariate_normal(fitted, variance * np.linalg.inv(known.T @ known))
    values[gaps] = rng.normal(others[gaps] @ slopes, np.sqrt(variance))
    return table.assign(**{name: values})


NULLS = [
    Case("x 25%", "x", 0.25),
    Case("x 50%", "x", 0.5),
    Case("z 40%", "z", 0.4),
    Case("y 40%", "y", 0.4),
    Case("y 40%, ten categories", "y", 0.4, n_levels=10),
    Case("x 40%, binary y", "x", 0.4, is_binary=True),
    Case("x 40%, additivity", "x", 0.4, ADDITIVITY),
]
EFFECTS = [
    Case("x 25%, power", "x", 0.25, slope=0.35),
    Case("z 40%, power", "z", 0.4, slope=0.35),
]
