"""Other ways to rank pairs, best first. `x` may hold categories."""

from itertools import combinations

import numpy as np
from lightgbm import LGBMRegressor

_ROWS = 80  # at which partial dependence is evaluated


def _coded(x):
    is_category = [x[name].dtype == "category" for name in x]
    codes = {name: x[name].cat.codes for name in x.columns[is_category]}
    return x.assign(**codes).to_numpy(float), is_category


def _boosted(values, y, is_category, **settings):
    model = LGBMRegressor(n_jobs=1, verbose=-1, **settings)
    return model.fit(values, y, categorical_feature=np.flatnonzero(is_category).tolist()).booster_


def fast(x, y):
    """Lou et al.'s (2013), on what boosted stumps leave."""
    from interpret.utils import measure_interactions

    values, is_category = _coded(x)
    additive = _boosted(values, y, is_category, n_estimators=500, max_depth=1, learning_rate=0.2)
    kinds = ["nominal" if own else "continuous" for own in is_category]
    found = measure_interactions(
        values, y, init_score=additive.predict(values), feature_types=kinds, objective="rmse"
    )
    return [frozenset(x.columns[list(pair)]) for pair, _ in found]


def h_statistic(x, y):
    """The numerator of Friedman and Popescu's (2008). Their ratio favours idle features."""
    values, is_category = _coded(x)
    model = _boosted(values, y, is_category, n_estimators=200, num_leaves=15, min_child_samples=10)

    def dependence(*columns):
        rows = np.tile(values[:_ROWS], (_ROWS, 1))
        rows[:, columns] = values[:_ROWS, columns].repeat(_ROWS, axis=0)
        return model.predict(rows, num_threads=1).reshape(_ROWS, _ROWS).mean(axis=1)

    alone = [dependence(column) for column in range(x.shape[1])]
    pairs = combinations(range(x.shape[1]), 2)
    ranked = sorted(pairs, key=lambda p: -np.var(dependence(*p) - alone[p[0]] - alone[p[1]]))
    return [frozenset(x.columns[list(pair)]) for pair in ranked]


RIVALS = {"fast": fast, "h": h_statistic}
