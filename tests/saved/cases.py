"""The models behind the fixtures. Only public calls are used, so that any release can run them."""

import math  # noqa: F401  (named in a formula)
import pickle

import numpy as np
import pandas as pd

import rfinfer as rfi

SHIFT = 2.5
SMALL = {"n_trees": 40, "subsample": 10}


class Line:
    """A learner that no library's upgrade can break."""

    def fit(self, x, y):
        self.slopes = np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T @ y)

    def predict(self, x):
        return x @ self.slopes


def table(n=120):
    """Made without random numbers, whose streams numpy may change."""
    row = np.arange(n)
    a, b, c, noise = (np.sqrt([[2], [3], [5], [7]]) * (row + 1) ** 2) % 1
    kind = np.array(["red", "green", "blue"])[(3 * c).astype(int)]
    when = pd.Timestamp("2021-03-01", tz="UTC") + pd.to_timedelta((b * 2000).round(), unit="h")
    days = pd.Timestamp("2021-03-27") + pd.to_timedelta((3 * c).astype(int), unit="D")
    y = a + np.sin(3 * b) + a * b + 0.3 * (kind == "red") + noise
    return pd.DataFrame(
        {
            **{"y": y, "a": a, "b": b, "c": c, "kind": kind, "site": row // 3},
            "sold": np.where(y > 2, "yes", "no"),
            "when": when.tz_convert("Europe/London"),
            "fixed": when.tz_convert("+05:30"),
            "day": pd.Categorical(days.tz_localize("America/New_York")),
            "wait": pd.to_timedelta((a * 500).round(), unit="s"),
            "band": pd.cut(c, [0, 0.3, 0.6, 1]),
        }
    )


MODELS = {
    "transforms": ("y ~ center(a) + scale(b) + np.log(c + SHIFT * math.pi)", SMALL),
    "clusters": ("sold ~ a + b + C(kind)", {"groups": "site", "family": "binomial", **SMALL}),
    "dates": ("y ~ when + wait + day", SMALL),
    "fixed zone": ("y ~ fixed + a", SMALL),
    "cut": ("y ~ band + a", SMALL),
    "learner": ("y ~ a + kind", {"learner": Line(), **SMALL}),
}
# Release 0.1 would save 12,500 trees for each of these.
DEFAULT_MODELS = {
    "default": ("y ~ a + b + kind", {}),
    "default with clusters": ("sold ~ a + band", {"groups": "site", "family": "binomial"}),
}


def fit(formula, options):
    return rfi.forest(formula, table(), seed=1, **options)


def methods_for(options):
    if "learner" in options:
        return ["wald"]
    return ["calibrated"] if "groups" in options else ["calibrated", "wald", "projection"]


def ask(model, method):
    projections = {"n_projections": 20, "projection_dim": 2} if method == "projection" else {}
    return model.test(" + ".join(model.features[:2]), method=method, grid=3, **projections)


def numbers(saved):
    """What must never change about a saved object, as built-in types."""
    if isinstance(saved, rfi.Forest):
        new = table(130)[120:]
        variances = [saved.predict(new, interval=0.9, variance=v) for v in (None, "internal")]
        return [*np.ravel(variances).tolist(), *saved.predict()[:5], saved.oob_rmse]
    if isinstance(saved, rfi.Screen):
        columns = ["statistic", "df", "effect_size", "pvalue", "pvalue_adjusted"]
        return np.ravel(saved.tidy()[columns]).tolist()
    scalars = [saved.statistic, saved.df, saved.pvalue, saved.effect_size, saved.critical_value()]
    estimates = saved.grid[["weight", "null_fit", "departure", "se"]]
    return np.concatenate([scalars, np.ravel(estimates), saved.design.D[0]]).tolist()


def labels(saved):
    """The features' values or names, as a reader sees them."""
    if isinstance(saved, rfi.TestResult):
        features = [name for factor in saved.hypothesis.factors for name in factor]
        return {name: [str(value) for value in saved.grid[name]] for name in features}
    return list(saved.features if isinstance(saved, rfi.Forest) else saved.tidy().term)


def entries(models):
    """For each "model: object", its pickle, numbers and labels."""
    made = {}
    for name, (formula, options) in models.items():
        model, methods = fit(formula, options), methods_for(options)
        unused = pickle.dumps(model, protocol=4)
        objects = {method: ask(model, method) for method in methods}
        objects |= {"model": model, "screen": model.significance(method=methods[0], grid=3)}
        for part, saved in objects.items():
            facts = numbers(saved), labels(saved)
            made[f"{name}: {part}"] = pickle.dumps(saved, protocol=4), *facts
        if rfi.__version__ != "0.1.0":  # which grew its trees at once
            made[f"{name}: unused model"] = unused, *made[f"{name}: model"][1:]
    return made


PAPER_OPTIONS = {
    "wald": {"method": "wald", "n_trees": 300, "grid": 3},
    "default sizes": {"method": "wald", "subsample": 8},
    "tree options": {
        **{"method": "wald", "n_anchors": 40, "n_per_anchor": 5, "subsample": 40, "grid": 3},
        **{"max_features": 2, "min_samples_leaf": 2, "min_samples_split": 6, "max_depth": 4},
    },
    "density weights": {"method": "wald", "n_trees": 200, "grid": 3, "grid_weights": "density"},
    "learner": {"method": "wald", "n_trees": 100, "grid": 3, "learner": Line()},
    "projection": {"method": "projection", "n_trees": 200, "n_projections": 50},
    "simulated cut-off": {
        **{"method": "projection", "n_trees": 200, "cutoff": "simulated"},
        **{"n_projections": 20, "projection_dim": 2},
    },
}
PAPER_FORMULAS = {
    1: "y ~ a + b + kind",
    2: "y ~ partial(a, b | c)",
    2026: "y ~ significance(a | b + band)",
}


def paper_numbers(name):
    results = [
        rfi.forest_test(formula, table(), seed=seed, **PAPER_OPTIONS[name])
        for seed, formula in PAPER_FORMULAS.items()
    ]
    return [[r.statistic, r.df, r.pvalue, r.effect_size, r.critical_value()] for r in results]
