import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import rfinfer as rfi
from rfinfer.saving import versioned
from tests.helpers import refused, run, simulate
from tests.saved.make import make

USE_IN_A_NEW_PROCESS = """
import pickle, sys, matplotlib
matplotlib.use("agg")
model, result, screen, data = pickle.load(sys.stdin.buffer)
result.plot(), screen.plot()
outputs = [str(x) for x in (model, result, screen, model.test("b + kind", method="wald"))]
pickle.dump((outputs, model.predict(data, interval=0.9)), sys.stdout.buffer)
"""


def test_a_new_process_prints_plots_predicts_and_tests_as_before(frame):
    import math  # noqa: F401

    shift, unpicklable, secret = 2, lambda: None, "do not save me"  # noqa: F841
    model = rfi.forest("y ~ log(a + shift * math.pi) + b + kind", frame, seed=1, n_trees=200)
    result, screen = model.test("b + kind"), model.significance()
    saved = pickle.dumps((model, result, screen, frame[:3]))
    assert secret.encode() not in saved
    reply = subprocess.check_output([sys.executable, "-c", USE_IN_A_NEW_PROCESS], input=saved)
    outputs, predictions = pickle.loads(reply)
    assert outputs == [
        str(x) for x in (model, result, screen, model.test("b + kind", method="wald"))
    ]
    pd.testing.assert_frame_equal(predictions, model.predict(frame[:3], interval=0.9))


def test_a_local_function_is_looked_up_again_after_loading(frame):
    def doubled(values):
        return 2 * values

    model = rfi.forest("y ~ doubled(a) + b", frame, seed=1, n_trees=200)
    saved = pickle.dumps(model)
    with refused("uses 'doubled', which is neither a column nor defined"):
        (lambda: pickle.loads(saved).predict(frame))()
    pd.testing.assert_series_equal(pickle.loads(saved).predict(frame), model.predict(frame))


def test_a_later_format_is_refused(frame, monkeypatch):
    monkeypatch.setattr(versioned, "FORMAT_VERSION", 99)
    saved = pickle.dumps(run("y ~ a + b", frame))
    monkeypatch.undo()
    with refused("saved in format 99.*Upgrade"):
        pickle.loads(saved)


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("saved/*.pickle")), ids=str)
def test_every_released_format_opens_whole(path):
    objects, expected = pickle.loads(path.read_bytes())
    model, *results, screen = objects
    assert model.predict(simulate(3)).tolist() == pytest.approx(expected["predictions"])
    assert model.test("a + b", method="wald").pvalue == pytest.approx(expected["pvalues"][1])
    assert [result.pvalue for result in results] == expected["pvalues"]
    for saved, fresh in zip(objects, make()[0], strict=True):
        assert vars(saved).keys() - {"_session"} == vars(fresh).keys() - {"_session"}
        assert "Seed" in str(saved)
    assert all(shown.plot() is not None for shown in (*results, screen))
