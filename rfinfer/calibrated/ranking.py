"""Rank all pairs cheaply, so that a wide screen can test only the promising ones."""

from collections.abc import Sequence

import numpy as np

from .null_model import NullModel
from .terms import columns_of

_SHAPES = 3  # for each feature
_FITTED = 25.0  # the least score of a pair that the unrestricted fit has joined


def pair_scores(model: NullModel, pairs: Sequence[Sequence[int]]) -> np.ndarray:
    """How well products of each pair's simplest shapes fit the additive fit's residuals.

    Holm's correction counts every pair, so any ranking leaves it valid.
    """
    n_features = len(model.samples.axes)
    additive = model.fitted(np.eye(n_features, dtype=bool), [])
    residuals, root = additive.basis.off(additive.residuals), additive.basis.root
    shapes, priors = (
        np.zeros((n_features, _SHAPES, len(root)), np.float32),
        np.full((n_features, _SHAPES), -np.inf),
    )
    for feature, menu in enumerate(model.menus.tested):
        likeliest = np.argsort(-menu.log_priors, kind="stable")[:_SHAPES]
        shapes[feature, : len(likeliest)] = menu.tables[likeliest][:, menu.bins]
        priors[feature, : len(likeliest)] = menu.log_priors[likeliest]
    flat = shapes.reshape(-1, len(root))
    pull = (root * residuals / (residuals.std() or 1)).astype(np.float32)
    mass = (pull**2 + root.astype(np.float32) ** 2) / 2
    squares = ((flat * pull) @ flat.T) ** 2 / ((flat**2 * mass) @ flat.T**2 + 1e-30)
    scores = (squares + 2 * np.add.outer(priors.ravel(), priors.ravel())).reshape(
        n_features, _SHAPES, n_features, _SHAPES
    )
    scores = scores.max(axis=(1, 3))
    # Dependent features hide a product from that score, but not from the unrestricted fit.
    for term in model.start.terms:
        if len(columns := list(columns_of(term))) == 2:
            scores[np.ix_(columns, columns)] = np.maximum(scores[np.ix_(columns, columns)], _FITTED)
    return scores[tuple(np.transpose(pairs))]
