"""Rank all pairs cheaply, so that a wide screen can test only the promising ones."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...adjustment import Fit, columns_of
from .menus import Menus

_SHAPES = 3  # for each feature


def pair_scores(fit: Fit, menus: Menus, pairs: Sequence[Sequence[int]]) -> np.ndarray:
    """The evidence for each pair that the unrestricted fit holds, plus what its residuals hold.

    An additive fit would not do: proxies of one strong pair would take every place.
    Holm's correction counts every pair, so any ranking leaves it valid.
    """
    root, scores = fit.working.root, np.zeros((len(menus.edges),) * 2)
    covariance = np.linalg.inv(fit.gram + fit.penalty)
    for coefficients, residuals in zip(fit.coefficients, fit.working.residuals, strict=True):
        noise = np.sqrt(residuals @ residuals / max(len(root) - fit.df, 1)) or 1
        scores += _in_residuals(menus, root, residuals / noise)
        scores += _in_fit(fit, coefficients / noise, covariance)
    return scores[tuple(np.transpose(pairs))]


def _in_fit(fit: Fit, coefficients: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Wald's statistic for the terms that join each pair, less their number."""
    joining = defaultdict(list)
    for place, term in enumerate(fit.terms):
        for pair in itertools.combinations(sorted(columns_of(term)), 2):
            joining[pair].append(place)
    scores = np.zeros((len(fit.points.positions),) * 2)
    for pair, own in joining.items():
        solved = np.linalg.lstsq(covariance[np.ix_(own, own)], coefficients[own], rcond=None)[0]
        scores[pair] = coefficients[own] @ solved - len(own)
    return scores + scores.T


def _in_residuals(menus: Menus, root: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """The best squared z-score of a product of each pair's simplest shapes, less its price."""
    n_features = len(menus.tested)
    shapes = np.zeros((n_features, _SHAPES, len(root)), np.float32)
    priors = np.full((n_features, _SHAPES), -np.inf)
    for feature, menu in enumerate(menus.tested):
        likeliest = np.argsort(-menu.log_priors, kind="stable")[:_SHAPES]
        shapes[feature, : len(likeliest)] = menu.tables[likeliest][:, menu.bins]
        priors[feature, : len(likeliest)] = menu.log_priors[likeliest]
    flat, pull = shapes.reshape(-1, len(root)), (root * residuals).astype(np.float32)
    mass = (pull**2 + root.astype(np.float32) ** 2) / 2
    squares = ((flat * pull) @ flat.T) ** 2 / ((flat**2 * mass) @ flat.T**2 + 1e-30)
    scores = squares + 2 * np.add.outer(priors.ravel(), priors.ravel())
    return scores.reshape(n_features, _SHAPES, n_features, _SHAPES).max(axis=(1, 3))
