"""Put a question to rfinfer and to the usual model, and say where the answers differ.

To add a call, write a function from a model, its table and a generator to `Found`, and list it in
`OTHER_CALLS`. docs/ordinary.md gives the rules of agreement in words.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import rfinfer as rfi
from studies.ordinary import usual

NARROWEST, WIDEST, WIDEST_CURVE = 0.85, 1.4, 2.0  # our standard error over the usual one
FURTHEST = 1.5  # between the estimates, in the widest standard errors allowed


class Found(NamedTuple):
    """`faults` says whether each occurred, and `detail` has the numbers behind them."""

    faults: dict[str, bool]
    detail: object
    pvalues: dict[str, float] = {}  # noqa: RUF012


def significance(model, table, rng):
    ours = model.test("significance(a)").pvalue
    slopes, covariances = table.slopes()
    theirs = [
        stats.f.sf(slopes @ np.linalg.pinv(own) @ slopes / len(slopes), len(slopes), table.df)
        for own in covariances
    ]
    faults = {
        "no p-value": np.isnan(ours),
        "too sure": ours < 0.001 and min(theirs) > 0.1,
        "misses": ours > 0.05 and max(theirs) < 1e-6,
    }
    return Found(faults, (ours, theirs), {"test": ours, "usual": theirs[-1]})


def contrast(model, table, rng):
    ours = model.contrast("a").tidy()
    return _as_slopes(ours, table)._replace(pvalues={"contrast": ours.pvalue.iloc[0]})


def scales(model, table, rng):
    """The highest of the landmarks against the lowest, as a difference or a ratio."""
    scale, feature = str(rng.choice(table.response.scales)), table.features[0]
    ends = feature.landmarks(table.codes[0])[[0, -1]]
    low, high = feature.shown(ends).tolist()
    at = _times(table) if scale == "difference" else {}
    ours = model.contrast("a", reference=low, values=[high], scale=scale, **at).tidy()
    if scale == "difference":
        means, influence = _adjusted_means(table, ends)
        theirs, influence = means[1] - means[0], influence[:, 1] - influence[:, 0]
        estimate, se = ours.estimate / table.response.unit, ours.se / table.response.unit
        return _compared(estimate, se, theirs, [_errors(table, influence)], table, _widest(table))
    if isinstance(table.model, usual.Cox):
        step = np.diff(feature.columns(ends), axis=0)
        theirs = step @ table.params[: table.width]
        influence = table.influence[:, : table.width] @ step.T
    else:
        means, influence = _adjusted_means(table, ends)
        theirs, influence = np.log(means[1] / means[0]), np.diff(influence / means, axis=1)[:, 0]
    estimate, se = np.log(ours.estimate), ours.se / ours.estimate
    return _compared(estimate, se, theirs, [_errors(table, influence)], table, _widest(table))


def curve(model, table, rng):
    feature, unit = table.features[0], table.response.unit
    values = feature.landmarks(table.codes[0])
    ours = model.effect("a", values=feature.shown(values).tolist(), **_times(table)).tidy()
    means, influence = _adjusted_means(table, values)
    errors = [_errors(table, influence.reshape(len(influence), -1))]
    return _compared(
        ours.estimate / unit, ours.se / unit, means.ravel(), errors, table, _widest(table)
    )


def importance(model, table, rng):
    """The root of a share has a standard error of about one over the root of the units."""
    ours = model.importance(["a"]).tidy().iloc[0]
    with_it, without = (
        table.model.share(x, table.weights) for x in (table.x, table.x[:, table.width :])
    )
    theirs, chance = with_it - without, table.width / table.df
    faults = {
        "no estimate": np.isnan(ours.estimate),
        "estimate is off": theirs < ours.lower - 0.01 or theirs - chance > ours.upper + 0.01,
        "too wide": np.sqrt(ours.upper) - np.sqrt(ours.lower) > 12 / np.sqrt(table.df),
    }
    return Found(faults, (ours.to_dict(), theirs))


def prediction(model, table, rng):
    """A forest cannot match the true line. It must get part of the way, and add little noise."""
    pairs = zip(table.features, table.new_codes, strict=True)
    new = pd.DataFrame({f.name: f.shown(codes) for f, codes in pairs} | table.response.new_columns)
    ours = np.reshape(model.predict(new), (len(new), -1)) / table.response.unit
    if isinstance(table.model, usual.Cox):
        ours = np.log(ours) - np.mean(np.log(ours))
    theirs = table.model.predictions(table.params, table.columns(table.new_codes))
    distance = np.mean(np.sum((np.asarray(ours) - theirs) ** 2, axis=1))
    signal, noise = theirs.var(axis=0).sum(), table.model.noise(table.params, table.x)
    allowed = 0.75 * signal + (0.05 + 5 / table.df) * noise
    faults = {"no estimate": np.isnan(distance), "estimate is off": distance > allowed}
    return Found(faults, {"distance": distance, "signal": signal, "noise": noise})


def structure(model, table, rng):
    """The truth is additive."""
    found = model.structure()
    return Found(
        {"too sure": found.additive.pvalue < 0.001}, (found.formula, found.additive.pvalue)
    )


def subgroups(model, table, rng):
    """The effect is the same in every subgroup. The usual model's estimate is of them all."""
    ours = model.subgroups("a", by=["b"]).tidy()
    slopes = np.resize(table.slopes()[0] * table.response.link_unit, len(ours))
    faults = {
        "no p-value": ours.pvalue_interaction.isna().all(),
        "too sure": ours.pvalue_interaction.min() < 0.001,
        "estimate is off": (np.abs(ours.estimate - slopes) > 4 * _slack(table) * ours.se).any(),
    }
    return Found(faults, ours.assign(usual=slopes).to_string())


def pooling(model, table, rng):
    """Imputations of a table with no gaps differ only in their seeds."""
    other = rfi.forest(table.formula, table.data, seed=model.seed + 1, **table.options)
    return _as_slopes(rfi.pool([model.contrast("a"), other.contrast("a")]).tidy(), table)


def _as_slopes(ours, table):
    unit = table.response.link_unit / table.features[0].unit
    slopes, covariances = table.slopes()
    errors = [np.sqrt(np.diag(own)) for own in covariances]
    return _compared(ours.estimate / unit, ours.se / unit, slopes, errors, table)


def _compared(estimate, se, theirs, errors, table, widest=WIDEST):
    """`errors` holds each of the usual standard errors that is valid. All are noisy."""
    slack = _slack(table)
    least, most = (
        NARROWEST / slack * np.min(errors, axis=0),
        widest * slack * np.max(errors, axis=0),
    )
    faults = {
        "no estimate": np.isnan(estimate + se).any(),
        "estimate is off": (np.abs(estimate - theirs) > FURTHEST * most).any(),
        "too narrow": (se < least).any(),
        "too wide": (se > most).any(),
    }
    columns = {"ours": estimate, "usual": theirs, "se": se, "usual se": errors[0]}
    return Found(faults, pd.DataFrame(columns | {"least": least, "most": most}))


def _slack(table):
    return np.exp(2 / np.sqrt(table.df))


def _widest(table):
    """At chosen values of a number, we allow for a bend that the usual model rules out."""
    return WIDEST_CURVE if table.features[0].labels is None else WIDEST


def _adjusted_means(table, values):
    """Means over the rows with `a` at each value, (value, class), and each row's influence."""
    params, influence = table.model.for_means(table.params, table.x, table.weights, table.influence)
    shares = table.weights / table.weights.sum()
    moved = [table.columns([np.full(len(shares), value), *table.codes[1:]]) for value in values]

    def by_row(params):
        return np.stack([table.model.means(params, x) for x in moved], axis=1)

    def averaged(params):
        return np.tensordot(shares, by_row(params), 1)

    through_fit = np.tensordot(influence, usual.jacobian(averaged, params), (1, 2))
    through_rows = shares[:, None, None] * (by_row(params) - averaged(params))
    return averaged(params), through_fit + through_rows


def _errors(table, influence):
    return np.array([np.sqrt(table.layout.variance(own[:, None])[0, 0]) for own in influence.T])


def _times(table):
    unit = table.response.time_unit
    return {} if unit is None else {"times": table.model.horizon * unit}


def other_calls(table):
    """Those for which the usual model has one answer to compare with."""
    applies = {"curve": table.model.has_means, "structure": len(table.features) > 1}
    applies["subgroups"] = applies["structure"] and table.features[0].labels is not None
    applies |= dict.fromkeys(["importance", "prediction"], not table.layout.fixed)
    return [name for name in OTHER_CALLS if applies.get(name, True)]


EVERY_TABLE = {"test": significance, "contrast": contrast}
OTHER_CALLS = {
    call.__name__: call
    for call in (scales, curve, importance, prediction, structure, subgroups, pooling)
}
