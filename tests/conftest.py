import os
import shutil
import subprocess
from functools import cache

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import rfinfer as rfi
from tests.helpers import METHODS, simulate

LIBRARY_PATH = os.environ.get("LD_LIBRARY_PATH")

matplotlib.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@cache
def r_has(*packages):
    code = "for (name in commandArgs(TRUE)) find.package(name)"
    command = ["Rscript", "-e", code, *packages]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode


def pytest_runtest_setup(item):
    if (mark := item.get_closest_marker("r")) and os.environ.get("RFINFER_REQUIRE_R") != "1":
        packages = ("codetools", "generics", "reticulate", *mark.args)
        if not r_has(*packages):
            pytest.skip(f"needs R, with {', '.join(packages)}")
    is_required = os.environ.get("RFINFER_REQUIRE_QUARTO") == "1"
    if item.get_closest_marker("quarto") and not is_required and not shutil.which("quarto"):
        pytest.skip("needs Quarto, which `make test` sets up if there is a micromamba")


@pytest.fixture
def frame():
    return simulate()


@pytest.fixture
def penguins():
    return rfi.datasets.load_penguins()


@pytest.fixture(params=METHODS)
def method(request):
    return request.param


@pytest.fixture(autouse=True)
def restore_the_library_path():
    """Embedding R exports a library path under which child Pythons can load the wrong libpython."""
    yield
    os.environ.pop("LD_LIBRARY_PATH", None)
    if LIBRARY_PATH is not None:
        os.environ["LD_LIBRARY_PATH"] = LIBRARY_PATH


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := getattr(matplotlib, "pyplot", None):
        pyplot.close("all")
