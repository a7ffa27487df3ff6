import pickle
import subprocess
import sys

import pandas as pd

import rfinfer as rfi
from rfinfer.saving import versioned
from rfinfer.saving.records import KIND
from tests.helpers import refused, run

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


def test_a_record_from_a_later_release_is_refused(frame):
    result = run("y ~ a + b", frame, "wald")
    for change in ({KIND: "hologram"}, {"colour": "red"}):
        state = result.__getstate__()
        state["attributes"]["_outcome"] |= change
        with refused("(hologram|colour).*Upgrade"):
            object.__new__(rfi.TestResult).__setstate__(state)
