"""Time one case in this process: python -m studies.benchmark.work DATA WORK [MOST_ROWS].

Each piece of work is a generator that yields when it is ready, and then names each part as it
ends. The path decides which rfinfer is timed.
"""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import rfinfer as rfi
from studies.benchmark import tables

ONE_PAIR = "y ~ partial(x1, x2 | .)"
NEW_ROWS = 2_500
SMALL_TABLES = 10
TREES, SUBSAMPLE, GRID_POINTS = 12_500, 50, 125


def analysis(table, design, n_jobs=1):
    yield
    model = rfi.forest("y ~ .", table, seed=1, n_jobs=n_jobs, **design)
    model.significance()
    yield "significance"
    model.interactions()
    yield "interactions"
    model.predict(table[:NEW_ROWS])
    yield "predict"


def on_dask(table, design):
    import dask
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        dask.config.set({"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}),
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        yield from analysis(table, design, n_jobs=2)


def one_call(method, table, design, **options):
    yield
    getattr(rfi.forest("y ~ .", table, seed=1, **design), method)(**options)
    yield "all"


def one_test(table, _, formula=ONE_PAIR):
    yield
    rfi.forest_test(formula, table, seed=1)
    yield "all"


def survival_test(table, design):
    formula = ONE_PAIR.replace("y", "Surv(y, event)", 1)
    rfi.forest_test(formula, tables.with_survival(table[:200]))  # its own late imports
    yield from one_test(tables.with_survival(table), design, formula)


def small_tests(table, _, **options):
    """The mean over several tables, since only some need a second look."""
    small = _small_tables(len(table))
    yield
    started = time.perf_counter()
    for own in small:
        rfi.forest_test(ONE_PAIR, own, seed=1, **options)
    yield "all", (time.perf_counter() - started) / len(small)


def bam(table, _):
    yield
    yield "all", _in_r("bam", pd.concat(dict(enumerate(_small_tables(len(table)))), names=["set"]))


def trees(table, _):
    """Grow and predict with nothing else, which the public API has no call for."""
    from rfinfer.options import ForestOptions
    from rfinfer.paper.ensemble import Ensemble, Plan
    from rfinfer.parallel import SERIAL

    data = rfi.forest("y ~ .", table)._data
    points = table[[feature.name for feature in data.features]][:GRID_POINTS].to_numpy()
    plan = Plan.make(data, ForestOptions(subsample=SUBSAMPLE, n_trees=TREES), seed=1)
    yield
    np.vstack(list(Ensemble(data, plan).map(lambda batch: batch.models.predict(points), SERIAL)))
    yield "all"


def ranger(table, _):
    yield
    yield "all", _in_r("ranger", table, TREES, SUBSAMPLE, GRID_POINTS)


def cfi(table, _):
    """With hidimstat's defaults, on one split into halves."""
    from hidimstat import CFI
    from lightgbm import LGBMRegressor

    x, is_category = _coded(table)
    x = np.where(is_category, x, (x - x.mean(axis=0)) / x.std(axis=0))  # or its solvers stall
    y, half = table.y.to_numpy(), len(table) // 2
    kinds = ["categorical" if own else "continuous" for own in is_category]
    yield
    model = LGBMRegressor(n_jobs=1, verbose=-1).fit(x[:half], y[:half])
    importance = CFI(model, feature_types=kinds, random_state=1)
    importance.fit(x[:half], y[:half])
    importance.importance(x[half:], y[half:])
    yield "all"


def fast(table, _):
    """FAST ranks what an additive model leaves, and boosted stumps are a quick one."""
    from interpret.utils import measure_interactions
    from lightgbm import LGBMRegressor

    x, is_category = _coded(table)
    kinds = ["nominal" if own else "continuous" for own in is_category]
    yield
    additive = LGBMRegressor(n_estimators=500, max_depth=1, n_jobs=1, verbose=-1).fit(x, table.y)
    measure_interactions(x, table.y, init_score=additive.predict(x), feature_types=kinds)
    yield "all"


WORK = {
    "analysis": analysis,
    "analysis, 2 workers": partial(analysis, n_jobs=2),
    "analysis, Dask": on_dask,
    **{name: partial(one_call, name) for name in ("significance", "contrast", "importance")},
    "best pair": partial(one_call, "interactions", top=1),
    "one test": one_test,
    "survival test": survival_test,
    "strict": small_tests,
    "smooth": partial(small_tests, assume="smooth"),
    **{work.__name__: work for work in (bam, trees, ranger, cfi, fast)},
}


def _small_tables(n):
    return [tables.simulated(n, 3, seed=seed) for seed in range(SMALL_TABLES)]


def _coded(table):
    x = table.drop(columns="y")
    is_category = [not pd.api.types.is_numeric_dtype(x[name]) for name in x]
    codes = {name: pd.factorize(x[name])[0] for name in x.columns[is_category]}
    return x.assign(**codes).to_numpy(float), is_category


def _in_r(peer, table, *numbers):
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "table.csv"), index="set" in table.index.names)
        command = ["Rscript", Path(__file__).with_name("peers.R"), peer, path, *map(str, numbers)]
        return float(subprocess.check_output(command))


def seconds_by_part(steps):
    """A part that is yielded with its own seconds is not timed here."""
    next(steps)
    seconds, last = {}, time.perf_counter()
    for step in steps:
        now = time.perf_counter()
        part, taken = step if isinstance(step, tuple) else (step, now - last)
        seconds[part], last = taken, now
    return seconds


if __name__ == "__main__":
    data, work, *most_rows = sys.argv[1:]
    warnings.simplefilter("ignore")
    rfi.forest("y ~ .", tables.simulated(100, 3)).significance()  # late imports are not timed
    seconds = seconds_by_part(WORK[work](*tables.load(data, *map(int, most_rows))))
    print(json.dumps({"package": str(Path(rfi.__file__).parent), "seconds": seconds}))
