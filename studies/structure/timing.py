"""Time structure() beside the screens, in CPU seconds on one worker."""

import time
import warnings
from pathlib import Path

import pandas as pd

import rfinfer as rfi
from studies.benchmark import tables

TIMES = Path(__file__).with_name("times.csv")
SCREENS = {"Saratoga": "interactions", "Ames": "significance"}


def seconds(table, call):
    """On a new model, so that no call gains from another's work."""
    start = time.process_time()
    getattr(rfi.forest("y ~ .", table, seed=1, n_jobs=1), call)()
    return round(time.process_time() - start, 1)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfi.RFInferWarning)
    for call in ("structure", *SCREENS.values()):  # late imports are not timed
        seconds(tables.simulated(300, 3), call)
    rows = []
    for name, screen in SCREENS.items():
        table = tables.load(name)[0]
        row = {"table": name, "rows": len(table), "features": table.shape[1] - 1, "screen": screen}
        rows.append(row | {"own": seconds(table, "structure"), "its": seconds(table, screen)})
    pd.DataFrame(rows).to_csv(TIMES, index=False)
