"""Write the fixtures of whichever rfinfer is first on the path.

    python tests/saved/write.py                        # this checkout's format
    PYTHONPATH=<release> python tests/saved/write.py   # a release's, from its unpacked source

Each major version of pandas gets a file of its own. Once a format is released, its fixtures
must never be written again.
"""

import json
import lzma
import pickle
import sys
from pathlib import Path

import pandas as pd

import rfinfer as rfi

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    sys.path.insert(0, str(HERE.parents[1]))  # for `tests`, now that rfinfer is imported
    from tests.saved import answers, cases

    version = cases.fit(*cases.MODELS["cut"]).__getstate__()["format_version"]
    models = cases.MODELS | (cases.DEFAULT_MODELS if version > 1 else {})
    pandas = int(pd.__version__.partition(".")[0])
    path = HERE / f"format-{version}-pandas-{pandas}.pickle.xz"
    path.write_bytes(lzma.compress(pickle.dumps(cases.entries(models), protocol=4)))
    print(f"rfinfer {rfi.__version__} wrote {path.name}")
    if version > 1:
        pickled = pickle.dumps(answers.entries(version), protocol=4)
        (HERE / f"answers-{version}.pickle.xz").write_bytes(lzma.compress(pickled))
    if version == 1 and pandas == 3:
        numbers = {name: cases.paper_numbers(name) for name in cases.PAPER_OPTIONS}
        lines = [f"{json.dumps(name)}: {json.dumps(rows)}" for name, rows in numbers.items()]
        (HERE / "paper-numbers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

        from rpy2.robjects import r

        model = cases.fit(r("y ~ scale(a) + log(b)"), cases.SMALL)
        pickled = pickle.dumps((model, cases.numbers(model)), protocol=4)
        (HERE / "format-1-rpy2.pickle").write_bytes(pickled)
