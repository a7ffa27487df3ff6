"""What is timed, in the order of the run, and where the timings are kept."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[2]
TABLE = Path(__file__).with_name("results.csv")
MACHINE = TABLE.with_name("machine.csv")
COLUMNS = ["data", "work", "part", "seconds", "peak_mb"]

SMALL, MILLION = "500 rows", "1,000,000 rows"
ANALYSED = ("Saratoga", "diamonds", "bikes")
SCREENS = ("significance", "interactions")
ESTIMATED = ("Saratoga", "diamonds")
SURVIVAL_SIZES = ("10,000 rows", "100,000 rows")


class Case(NamedTuple):
    """Names from tables.py and work.py. If it `is_compared`, another commit does it too."""

    data: str
    work: str
    is_compared: bool = False


CASES = [
    *(Case(SMALL, work) for work in ("strict", "smooth", "bam")),
    Case("Saratoga", "analysis", True),
    Case("diamonds", "analysis", True),
    Case("diamonds", "analysis, 2 workers"),
    Case("Ames", "significance"),
    *(Case("Saratoga", work) for work in ("contrast", "importance", "cfi")),
    *(Case(size, work) for size in SURVIVAL_SIZES for work in ("one test", "survival test")),
    *(Case("Ames", work) for work in ("best pair", "fast")),
    Case("Saratoga", "analysis, Dask"),
    Case(MILLION, "one test", True),
    Case("bikes", "analysis", True),
    *(Case(SMALL, work) for work in ("trees", "ranger")),
    Case("Saratoga", "analysis, 2 workers"),
    *(Case("diamonds", work) for work in ("contrast", "importance")),
]


class Timings:
    """A table of results, in which a case that was not run reads as NaN."""

    def __init__(self, path=TABLE):
        self.rows = pd.read_csv(path) if path.exists() else pd.DataFrame(columns=COLUMNS)

    def of(self, data, work):
        return self.rows[(self.rows.data == data) & (self.rows.work == work)]

    def seconds(self, data, work, *parts):
        rows = self.of(data, work)
        rows = rows[rows.part.isin(parts)] if parts else rows
        return rows.seconds.sum() if len(rows) else np.nan

    def peak_mb(self, data, work):
        return float(self.of(data, work).peak_mb.max())
