import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def r_environment(tmp_path_factory):
    """Variables under which R finds a fresh install of the package, and this Python."""
    library = tmp_path_factory.mktemp("library")
    subprocess.run(["R", "CMD", "INSTALL", "-l", library, ROOT / "r_wrapper"], check=True)
    # A process that has embedded R exports settings that would mislead a child R.
    inherited = {k: v for k, v in os.environ.items() if k not in ("R_HOME", "R_SESSION_TMPDIR")}
    return inherited | {"R_LIBS": str(library), "RETICULATE_PYTHON": sys.executable}


@pytest.fixture
def rscript(r_environment, tmp_path):
    def run(code):
        (tmp_path / "script.R").write_text(code, encoding="utf-8")
        options = {"env": r_environment, "cwd": tmp_path, "text": True}
        return subprocess.check_output(["Rscript", "script.R"], **options).splitlines()

    return run


@pytest.fixture(scope="session")
def r():
    """rpy2's evaluator, with rfinfer's functions attached."""
    import rfinfer.r

    rfinfer.r.attach()
    from rpy2 import robjects

    return robjects.r
