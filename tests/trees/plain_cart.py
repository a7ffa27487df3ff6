"""A slow recursive CART, written to be obviously right."""

import itertools

import numpy as np


def candidate_splits(column, unordered):
    values = np.unique(column)
    if not unordered:
        return [lambda x, cut=cut: x <= cut for cut in (values[1:] + values[:-1]) / 2]
    subsets = (s for size in range(1, len(values)) for s in itertools.combinations(values, size))
    return [lambda x, subset=subset: np.isin(x, subset) for subset in subsets]


def predict(x, y, points, unordered, settings, depth=0):
    best_error, best = y.var() * len(y) * (1 - 1e-9), None
    if len(y) >= settings.min_samples_split and depth != settings.max_depth:
        for feature, column in enumerate(x.T):
            for rule in candidate_splits(column, unordered[feature]):
                left = rule(column)
                if min(left.sum(), (~left).sum()) >= settings.min_samples_leaf:
                    error = sum(y[side].var() * side.sum() for side in (left, ~left))
                    if error < best_error:
                        best_error, best = error, (left, rule(points[:, feature]))
    predictions = np.full(len(points), y.mean())
    if best is not None:
        for rows, reached in [best, (~best[0], ~best[1])]:
            predictions[reached] = predict(
                x[rows], y[rows], points[reached], unordered, settings, depth + 1
            )
    return predictions
