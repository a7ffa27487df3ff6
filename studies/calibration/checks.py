"""Checks that are not rejection rates: screens, variances, seeds and large samples."""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import rfinfer as rfi
from studies.calibration.catalogue import BY_NAME
from studies.calibration.features import copula
from studies.harness import REPORTING_SEED, generator

TABLE = Path(__file__).with_name("checks.csv")


def friedman(rng, n=1000):
    x = pd.DataFrame(rng.random((n, 10)), columns=[f"x{number}" for number in range(1, 11)])
    mean = 10 * np.sin(np.pi * x.x1 * x.x2) + 20 * (x.x3 - 0.5) ** 2 + 10 * x.x4 + 5 * x.x5
    return x.assign(y=mean + rng.normal(size=n))


def _friedman_screens(rng):
    # The calibrated screens never read the predictive trees, so few are grown.
    model = rfi.forest("y ~ .", friedman(rng), seed=rng.integers(2**31), n_trees=1000)
    features, pairs = (
        set(screen.tidy().query("pvalue_adjusted <= 0.05").term)
        for screen in (model.significance(), model.interactions())
    )
    return features == {"x1", "x2", "x3", "x4", "x5"}, pairs == {"x1:x2"}


def screens(seed):
    features, pairs = np.array(_repeat(_friedman_screens, seed, "friedman", 100)).T
    yield "Friedman: exactly x1 to x5 found", 100, features.mean()
    yield "Friedman: exactly x1:x2 found", 100, pairs.mean()
    yield "Friedman: both", 100, (features & pairs).mean()


def _predict(rng, scenario):
    data, points = scenario.draw(rng), scenario.draw(np.random.default_rng(0))[::25]
    model = rfi.forest("y ~ .", data, seed=rng.integers(2**31), **scenario.options)
    corrected = model.predict(points, interval=0.95)
    internal = model.predict(points, interval=0.95, variance="internal")
    return corrected.prediction, corrected.se**2, internal.se**2


def prediction_variance(seed):
    for name in ("(h) noise 0.5", "(g) noise 0.05", "clusters"):
        runs = np.array(_repeat(_predict, seed, name, 60, BY_NAME[name]))
        actual = runs[:, 0].var(axis=0, ddof=1)
        for place, variance in enumerate(("corrected", "internal"), start=1):
            ratio = runs[:, place].mean() / actual.mean()
            yield f"Estimated over actual variance, {variance}: {name}", 60, ratio


def seed_stability(seed):
    for name in ("(j) noise 0.5", "(i) noise 0.5", "groups, copula 0.5", "8 features, copula 0.5"):
        scenario = BY_NAME[name]

        def log_p(data, test_seed, formula=scenario.formula):
            return np.log10(rfi.forest_test(formula, data, seed=test_seed).pvalue)

        data_sets = (scenario.draw(generator(seed, name, number)) for number in range(1000))
        data = next(d for d in data_sets if abs(log_p(d, 0) - np.log10(0.05)) < 0.3)
        spread = np.std([log_p(data, test_seed) for test_seed in range(1, 31)], ddof=1)
        yield f"SD of log10 p over seeds, near p = 0.05: {name}", 30, spread


def _large_pvalue(rng, n, strength):
    x = copula(5, 0.5)(rng, n)
    additive = np.exp(x.a) + 3 * (x.b > 0.4) + np.sin(5 * x.z1) + x.z2**2 + x.z3
    data = x.assign(y=additive + strength * x.a * x.b + rng.normal(0, 0.3, n))
    return rfi.forest_test("y ~ .", data, seed=rng.integers(2**31)).pvalue


def large_samples(seed):
    for n, nulls, alternatives in [(10**4, 40, 10), (10**5, 24, 4), (10**6, 2, 2)]:
        pvalues = np.array(_repeat(_large_pvalue, seed, f"null {n}", nulls, n, 0))
        yield f"n={n:,}, null: share rejected at 0.05", nulls, np.mean(pvalues <= 0.05)
        yield f"n={n:,}, null: mean p-value", nulls, pvalues.mean()
        pvalues = _repeat(_large_pvalue, seed, f"weak {n}", alternatives, n, 0.06)
        yield (
            f"n={n:,}, weak interaction: median -log10 p",
            alternatives,
            -np.log10(np.median(pvalues)),
        )


def _repeat(function, seed, name, count, *arguments):
    streams = (generator(seed, name, number) for number in range(count))
    return Parallel(n_jobs=-1)(delayed(function)(rng, *arguments) for rng in streams)


CHECKS = {
    check.__name__: check for check in (screens, prediction_variance, seed_stability, large_samples)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", type=Path, default=TABLE, help="delete it to start afresh")
    parser.add_argument("--seed", type=int, default=REPORTING_SEED)
    args = parser.parse_args()
    warnings.simplefilter("ignore", rfi.RFInferWarning)
    rows = pd.read_csv(args.table).to_numpy().tolist() if args.table.exists() else []
    for name in [name for name in CHECKS if name not in {row[0] for row in rows}]:
        rows += [[name, *row] for row in CHECKS[name](args.seed)]
        table = pd.DataFrame(rows, columns=["check", "measure", "runs", "value"])
        table.round(4).to_csv(args.table, index=False)
