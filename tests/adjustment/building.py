"""Adjusters and null classes, from tables whose features are a, b, c and so on."""

import numpy as np
import pandas as pd

import rfinfer as rfi
from rfinfer.adjustment import Adjuster, Adjustment, Atom, Fit, Samples
from rfinfer.grid import Ranks


def uniform(seed, n, names="abcd"):
    rng = np.random.default_rng(seed)
    return rng, pd.DataFrame(rng.random((n, len(names))), columns=list(names))


def prepared(table, formula, **options):
    data = rfi.forest(formula, table, **options)._data
    return data, Ranks(data.values, data.n_categories, data.frequencies)


def adjuster_for(table, assume=None, for_tests=False, formula="y ~ .", **options):
    return Adjuster(*prepared(table, formula, **options), assume, for_tests)


def lines_fitted(table, formula="y ~ a + b", shrinkage=0.0, **options):
    """The table in the samples' order, those, and their fit with a line in each feature."""
    data, ranks = prepared(table, formula, **options)
    samples, table = Samples(data, ranks), table.iloc[data.source_rows].reset_index(drop=True)
    lines = {(Atom(column, "power", 1),): shrinkage for column in range(len(samples.axes))}
    return table, samples, Fit(samples.learning, Adjustment({(): 0.0} | lines))


def null_class(adjuster, *components):
    """Each component is a string of the features that it holds."""
    return np.array([[f.name in own for f in adjuster.data.features] for own in components])


def in_order(adjuster, values):
    """A data set sorts the rows of its table."""
    return np.asarray(values)[adjuster.data.source_rows]


def share_missed(adjuster, truth, fit=None):
    """The share of a function's variance that a fit's terms cannot draw."""
    fit = fit or adjuster.unrestricted
    return np.mean(fit.off(in_order(adjuster, truth) * fit.working.root) ** 2) / np.var(truth)
