"""Write the estimates of release 0.2, the only one before this with any, and their tables.

PYTHONPATH=<release> python tests/estimates/old_estimates.py
"""

import lzma
import pickle
from pathlib import Path

import numpy as np
import pandas as pd

import rfinfer as rfi

PATH = Path(__file__).with_name("format-2-estimates.pickle.xz")


def estimates():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((150, 3)), columns=["y", "a", "b"])
    table = table.assign(y=table.y + table.a, kind=rng.choice(list("pqr"), 150))
    table["day"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(300, size=150), "D")
    model = rfi.forest("y ~ a + b + kind + day", table, seed=1)
    labelled = table.assign(y=np.where(table.y > 1, "yes", "no"))
    binary = rfi.forest("y ~ a + kind", labelled, family="binomial", seed=1)
    return {
        "curve": model.effect("a"),
        "dates": model.effect("day"),
        "curves by a category": model.effect("a", by="kind"),
        "slope": model.contrast("a"),
        "levels by a number": model.contrast("kind", by="b", reference="q"),
        "risks": binary.effect("kind"),
        "log odds": binary.contrast("kind"),
    }


def as_text(estimate):
    return estimate.tidy().to_csv(float_format="%.10g")


if __name__ == "__main__":
    assert rfi.__version__.startswith("0.2."), "only that release can write its own format"
    entries = {name: (pickle.dumps(e, 4), as_text(e)) for name, e in estimates().items()}
    PATH.write_bytes(lzma.compress(pickle.dumps(entries, 4)))
