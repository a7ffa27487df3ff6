import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def outside_the_checkout(tmp_path_factory):
    """Runs code against a wheel that is built and installed in a scratch folder."""
    folder = tmp_path_factory.mktemp("installed")
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--target", folder]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, ROOT], check=True)

    def run(code):
        code = f"import rfinfer; assert rfinfer.__file__.startswith({str(folder)!r})\n{code}"
        environment = os.environ | {"PYTHONPATH": str(folder)}
        options = {"cwd": tmp_path_factory.mktemp("work"), "env": environment, "text": True}
        return subprocess.check_output([sys.executable, "-c", code], **options)

    return run


def test_the_demo_runs_from_a_wheel(outside_the_checkout):
    printed = outside_the_checkout((ROOT / "examples/demo.py").read_text())
    assert printed.count("rfinfer version:") == 5
    assert printed.count("p-value:") == 2
    assert all(term in printed for term in ("superplasticizer", "hormon", "md:ad"))


@pytest.mark.r
def test_the_bridge_runs_from_a_wheel(outside_the_checkout):
    code = (
        "import rfinfer.r; rfinfer.r.attach(); from rpy2.robjects import r\n"
        "print(r('forest_test(len ~ supp + dose, ToothGrowth)$nobs')[0])"
    )
    assert float(outside_the_checkout(code)) == 60
