"""hidimstat's conditional feature importance and interpret's FAST. They need the studies extra."""

import warnings

import numpy as np
import pandas as pd

_HIDDEN = ("flips", "subgroup", "two flips", "modified square")
CFI_PROBLEMS = {
    *_HIDDEN,
    *(f"no {name}" for name in _HIDDEN),
    *(f"{kind}: {name}" for kind in ("proxy", "own effect") for name in ("ridge", "site codes")),
}


def cfi(problem, data_sets):
    """LightGBM is fitted to three quarters of the rows in turn, and a is resampled on the rest.

    The p-value is a one-sided t-test of the rows' rises in squared error. hidimstat's own
    p-value for one split tests the permutations instead, and ignores the sampling of rows.
    """
    from scipy.stats import ttest_1samp

    pvalues = []
    for _, data, seed in data_sets:
        folds = np.random.default_rng(seed).permutation(len(data)) % 4
        rises = np.concatenate([_rises(data[folds != k], data[folds == k], seed) for k in range(4)])
        pvalues.append(ttest_1samp(rises, 0, alternative="greater").pvalue if rises.any() else 1.0)
    return {"CFI": pvalues}


def _rises(train, test, seed):
    from hidimstat import CFI
    from lightgbm import LGBMRegressor

    features, losses = train.columns.drop("y"), []
    fitted, held_out = (
        (part[features].to_numpy(float), part.y.to_numpy()) for part in (train, test)
    )

    def loss(truth, predicted):
        losses.append((truth - predicted) ** 2)
        return losses[-1].mean()

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = LGBMRegressor(num_leaves=12, max_bin=63, verbose=-1, n_jobs=1, random_state=0).fit(
            *fitted
        )
        options = {"features_groups": {"a": [features.get_loc("a")]}, "random_state": int(seed)}
        CFI(model, loss=loss, n_permutations=10, **options).fit(*fitted).importance(*held_out)
    return np.mean(losses[1:], axis=0) - losses[0]


def fast(data):
    """Each pair's strength in the residuals of an additive model, by its term."""
    from interpret.glassbox import ExplainableBoostingRegressor
    from interpret.utils import measure_interactions

    x = data.drop(columns="y")
    additive = ExplainableBoostingRegressor(interactions=0, outer_bags=1, n_jobs=1, random_state=0)
    ranked = measure_interactions(x, data.y, init_score=additive.fit(x, data.y).predict(x))
    return pd.Series({":".join(x.columns[sorted(pair)]): strength for pair, strength in ranked})
