"""Time one piece of work in this process: python -m studies.benchmark.work NAME ARGUMENTS."""

import sys
import time

import numpy as np
import pandas as pd

import rfinfer as rfi
from rfinfer.options import ForestOptions
from rfinfer.paper.ensemble import Ensemble, Plan
from rfinfer.parallel import Runner

ONE_PAIR = "y ~ partial(x1, x2 | .)"


def simulate(n, width):
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.random((n, width)), columns=[f"x{i + 1}" for i in range(width)])
    return x.assign(y=x.x1 * x.x3 + np.sin(np.pi * x.x2) + rng.normal(0, 0.25, n))


def trees(data, points, n_trees, subsample, threads):
    """Grow and predict with nothing else, which the public API has no call for."""
    dataset = rfi.forest("y ~ .", data, n_trees=4)._data
    points = points[[feature.name for feature in dataset.features]].to_numpy()
    plan = Plan.make(dataset, ForestOptions(subsample=subsample, n_trees=n_trees), seed=1)
    ensemble, runner = Ensemble(dataset, plan), Runner(threads, progress=False)
    return lambda: np.vstack(list(ensemble.map(lambda b: b.models.predict(points), runner)))


def sklearn(data, points, n_trees, subsample, threads):
    from sklearn.tree import DecisionTreeRegressor

    x, y = data[points.columns].to_numpy(np.float32), data.y.to_numpy()
    points, rng = points.to_numpy(np.float32), np.random.default_rng(1)

    def one_tree():
        rows = rng.choice(len(y), subsample, replace=False)
        tree = DecisionTreeRegressor(min_samples_split=3).fit(x[rows], y[rows], check_input=False)
        return tree.predict(points, check_input=False)

    return lambda: [one_tree() for _ in range(n_trees)]


def default_test(data, points, n_trees, subsample, threads):
    return lambda: rfi.forest_test(ONE_PAIR, data, seed=1, n_jobs=threads)


def wald_test(data, points, n_trees, subsample, threads):
    return lambda: rfi.forest_test(ONE_PAIR, data, method="wald", seed=1, n_jobs=threads)


def all_pairs(data, points, n_trees, subsample, threads):
    model = rfi.forest("y ~ .", data, seed=1, n_trees=100)  # the screen does not read these trees
    return lambda: model.interactions(n_jobs=threads)


WORK = {work.__name__: work for work in (trees, sklearn, default_test, wald_test, all_pairs)}

if __name__ == "__main__":
    name, n, width, points_path, *numbers = sys.argv[1:]
    # Late imports and the start of worker processes are not timed.
    rfi.forest("y ~ .", simulate(200, 4), n_trees=100).interactions(n_jobs=int(numbers[-1]))
    work = WORK[name](simulate(int(n), int(width)), pd.read_csv(points_path), *map(int, numbers))
    started = time.perf_counter()
    work()
    print(time.perf_counter() - started)
