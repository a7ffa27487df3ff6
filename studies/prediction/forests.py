"""Three default forests on one thread. Each gives its CPU seconds and its predictions."""

import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import rfinfer as rfi


def rfinfer(train, test):
    started = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rfi.RFInferWarning)
        predicted = rfi.forest("y ~ .", train, seed=1).predict(test).to_numpy()
    return time.process_time() - started, predicted


def sklearn(train, test):
    from sklearn.ensemble import RandomForestRegressor

    x = pd.get_dummies(pd.concat([train, test]).drop(columns="y")).to_numpy(np.float32)
    started = time.process_time()
    forest = RandomForestRegressor(random_state=1).fit(x[: len(train)], train.y)
    predicted = forest.predict(x[len(train) :])
    return time.process_time() - started, predicted


def ranger(train, test):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("train.csv", "test.csv")]
        for table, path in zip((train, test), paths, strict=True):
            table.to_csv(path, index=False)
        printed = subprocess.check_output(["Rscript", Path(__file__).with_name("ranger.R"), *paths])
    seconds, *predicted = map(float, printed.split())
    return seconds, np.array(predicted)


FORESTS = {forest.__name__: forest for forest in (rfinfer, sklearn, ranger)}
