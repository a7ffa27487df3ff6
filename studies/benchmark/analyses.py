"""Time an analysis: python analyses.py VERSION TASK DATA.pickle

It uses only public calls, and is run as a file, so that the path decides which rfinfer it times.
"""

import sys
import time
import warnings

import pandas as pd

import rfinfer as rfi


def whole_analysis(train, test):
    model = rfi.forest("y ~ .", train, seed=1)
    return model.significance(), model.interactions(), model.predict(test)


def significance(train, test):
    return rfi.forest("y ~ .", train, seed=1).significance()


def best_pairs(train, test):
    return rfi.forest("y ~ .", train, seed=1).interactions(top=50)


def one_test(train, test):
    return rfi.forest_test("y ~ partial(x1, x2 | .)", train, seed=1)


def fit_and_predict(train, test):
    return rfi.forest("y ~ .", train, seed=1).predict(test)


if __name__ == "__main__":
    version, task, path = sys.argv[1:]
    if rfi.__version__ != version:
        sys.exit(f"Found rfinfer {rfi.__version__}, not {version}, at {rfi.__file__}.")
    warnings.simplefilter("ignore", rfi.RFInferWarning)
    warm_up = rfi.datasets.load_penguins()  # late imports are not timed
    rfi.forest("body_mass_g ~ species + sex", warm_up, n_trees=100).significance()
    work, tables = globals()[task], pd.read_pickle(path)
    started = time.perf_counter()
    work(*tables)
    print(time.perf_counter() - started)
