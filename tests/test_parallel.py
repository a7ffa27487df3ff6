import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import joblib
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from rfinfer.blas import one_blas_thread
from rfinfer.paper import ensemble
from rfinfer.parallel import Runner
from studies import harness
from studies.calibration import run as calibration
from tests.helpers import fit, run, simulate


def analysis(**options):
    model = fit("y ~ .", simulate(), n_trees=6500, subsample=30, **options)
    tables = [
        run("y ~ a + b", simulate(), "wald", n_trees=6500, **options).tidy(),
        model.interactions().tidy(),
        model.predict(simulate(3), interval=0.9),
    ]
    return pd.concat(tables)


def assert_identical(first, second):
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.fixture(scope="module")
def serial():
    return analysis(n_jobs=1)


@pytest.mark.parametrize("backend", ["threading", "loky", "multiprocessing"])
def test_one_seed_gives_one_answer_for_any_n_jobs(serial, backend):
    with joblib.parallel_config(backend=backend):
        assert_identical(analysis(n_jobs=2), serial)


def blas_threads(_=None):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_tasks_use_one_blas_thread_and_the_setting_is_restored():
    before = blas_threads()
    assert all(1 in threads for threads in Runner(2).map(blas_threads, range(4), ""))
    assert blas_threads() == before


def test_a_limit_of_the_users_own_is_overridden_and_then_restored():
    with threadpool_limits(3, "blas"):
        assert list(Runner(2).map(blas_threads, range(2), "")) == [{1}, {1}]
        assert blas_threads() == {3}


def test_overlapping_calls_from_a_users_threads_restore_blas():
    with ThreadPoolExecutor(1) as setter:  # once it ends, no thread controls the setting
        limit = setter.submit(threadpool_limits, 3, "blas").result()
    first, second = one_blas_thread(), one_blas_thread()
    with ThreadPoolExecutor(1) as other:
        first.__enter__()
        other.submit(second.__enter__).result()
        first.__exit__(None, None, None)
        during = other.submit(blas_threads).result()
        other.submit(second.__exit__, None, None, None).result()
    after = blas_threads()
    limit.restore_original_limits()
    assert (during, after) == ({1}, {3})


@pytest.mark.parametrize("holds_gil", [False, True])
@pytest.mark.parametrize(
    "config", [{"prefer": "threads"}, {"require": "sharedmem"}, {"backend": "threading"}]
)
def test_a_configured_n_jobs_is_used(config, holds_gil):
    both_running = threading.Barrier(2, timeout=20)
    with joblib.parallel_config(n_jobs=2, **config):
        places = Runner().map(lambda _: both_running.wait(), range(2), "", holds_gil)
        assert sorted(places) == [0, 1]


class Counter:
    def __init__(self):
        self.calls = 0

    def __call__(self, _):
        self.calls += 1
        return os.getpid(), self.calls


def test_a_worker_keeps_what_its_tasks_share_and_the_next_call_starts_afresh():
    counter = Counter()
    for _ in range(2):
        seen = pd.DataFrame(Runner(2).map(counter, range(12), "", True), columns=["pid", "calls"])
        assert os.getpid() not in set(seen.pid)
        assert (seen.calls == seen.groupby("pid").cumcount() + 1).all()


def test_progress_is_silent_unless_asked_for(frame, capsys):
    run("y ~ a + b", frame, "wald")
    assert capsys.readouterr() == ("", "")
    run("y ~ a + b", frame, "wald", progress=True)
    assert "Growing" in capsys.readouterr().err


def test_a_long_run_shows_a_bar_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr("rfinfer.parallel._SECONDS_BEFORE_A_BAR", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert list(Runner().map(abs, [-1, -2], "Working")) == [1, 2]
    assert "Working" in capsys.readouterr().err


INTERRUPTED = """
import signal, threading, multiprocessing, rfinfer as rfi
from rfinfer.blas import one_blas_thread
from rfinfer.paper import ensemble
signal.signal(signal.SIGINT, signal.default_int_handler)
batches, grow = [], ensemble.grow_trees
def counted(*arguments):
    batches.append(1)
    if len(batches) == 3:
        print("started", flush=True)
    return grow(*arguments)
ensemble.grow_trees = counted
try:
    data = rfi.datasets.simulate_wood_thrush()
    rfi.forest_test("change ~ md + ad", data, method="wald", n_trees=1_000_000, n_jobs=2)
except KeyboardInterrupt:
    for thread in set(threading.enumerate()) - {threading.main_thread()}:
        thread.join(60)
    print(len(batches), threading.active_count() - 1, len(multiprocessing.active_children()))
"""


def test_ctrl_c_stops_the_work_and_leaves_no_workers():
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"started"
        process.send_signal(signal.SIGINT)
        batches, threads, children = map(int, process.communicate()[0].split())
    assert batches < 20  # of over 300
    assert (threads, children) == (0, 0)


INTERRUPTED_SCREEN = """
import multiprocessing, signal, numpy as np, pandas as pd, rfinfer as rfi
signal.signal(signal.SIGINT, signal.default_int_handler)
data = pd.DataFrame(np.random.default_rng(0).random((300, 21))).add_prefix("x")
model = rfi.forest("x0 ~ .", data, seed=1)
try:
    model.interactions(n_jobs=2, progress=True)
except KeyboardInterrupt:
    print(len(multiprocessing.active_children()), len(model.significance(["x1"]).tidy()))
"""


def test_a_screen_shows_a_bar_and_ctrl_c_stops_it_and_its_processes():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED_SCREEN], **pipes) as process:
        shown = b""
        while not re.search(rb"Testing.* ([5-9]|\d\d+)/\d", shown):
            shown += (more := process.stderr.read1())
            assert more, shown
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        printed, complaints = process.communicate()
    assert printed.split() == [b"0", b"1"]
    assert b"Traceback" not in complaints


def test_ctrl_c_while_the_bar_is_drawn_stops_the_work_though_its_traceback_is_kept(monkeypatch):
    started, released = [], threading.Event()

    def task(number):
        started.append(number)
        released.wait(20 if number else 0.2)  # the bar is drawn at most ten times a second

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("tqdm.tqdm.update", interrupt)
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 0)
    monkeypatch.setattr("rfinfer.parallel._SECONDS_BEFORE_A_BAR", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt) as kept:  # noqa: F841  (as a notebook keeps it)
        list(Runner(2).map(task, range(100), ""))
    released.set()
    for thread in set(threading.enumerate()) - before:
        thread.join(5)
    assert len(started) < 10


def sabotage(marker):
    """Make the first worker that grows trees die in the middle of its task."""
    grow = ensemble.grow_trees

    def die_once(*arguments):
        if not marker.exists():
            marker.write_text(str(os.getpid()))
            os._exit(1)
        return grow(*arguments)

    ensemble.grow_trees = die_once


def test_a_dask_cluster_gives_the_serial_answer_even_if_a_worker_is_lost(serial, tmp_path):
    from distributed import Client, LocalCluster

    jobs = [job for job in calibration.jobs() if job.name == "calibrated: (h) noise 0.5"]
    harness.resume(jobs, tmp_path / "serial.csv", seed=1, most=4)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            harness.resume(jobs, tmp_path / "dask.csv", seed=1, most=4)
        assert (tmp_path / "dask.csv").read_text() == (tmp_path / "serial.csv").read_text()

        workers = set(client.run(os.getpid).values())
        client.run(sabotage, tmp_path / "lost")
        with joblib.parallel_config(backend="dask"):
            assert_identical(analysis(), serial)
        assert int((tmp_path / "lost").read_text()) in workers
