import os
import shutil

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


def pytest_runtest_setup(item):
    is_required = os.environ.get("RFINFER_REQUIRE_R") == "1"
    if item.get_closest_marker("r") and not is_required and not shutil.which("Rscript"):
        pytest.skip("R is not installed, so the R package and the rpy2 bridge were not tested")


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
