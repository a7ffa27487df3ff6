"""Tables of agreement with the usual model, and of level. Usage: report.py [RESULTS]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from studies.ordinary import run

HIGHEST_LEVEL = 0.07
MOST_EXAMPLES = 5


def results(path):
    found = pd.read_csv(path) if path.exists() else pd.DataFrame(columns=run.COLUMNS)
    return found.assign(faults=found.faults.fillna(""), is_null=found.is_null.astype(bool))


def _rate(pvalues):
    """In bold if it exceeds the target by more than two Monte Carlo errors."""
    if not (count := pvalues.count()):
        return "-"
    rate, error = (pvalues <= 0.05).sum() / count, np.sqrt(0.05 * 0.95 / count)
    return f"**{rate:.3f}**" if rate > HIGHEST_LEVEL + 2 * error else f"{rate:.3f}"


def agreement(path=run.TABLE):
    found, rows = results(path), []
    parts = [*found.assign(whole="All").groupby("whole")]
    parts += [part for name in ("response", "design") for part in found.groupby(name, sort=False)]
    for name, own in parts:
        nulls, refused = own[own.is_null], own.faults.str.contains("refused").sum()
        rates = [_rate(nulls[column]) for column in ("test", "contrast", "usual")]
        agree = f"{(own.faults == '').mean():.3f}"
        rows.append([name, f"{len(own):,}", agree, refused, f"{len(nulls):,}", *rates])
    levels = ["Level of the test", "Of the contrast", "Of the usual test"]
    return pd.DataFrame(rows, columns=["Kind", "Tables", "Agree", "Refused", "Nulls", *levels])


def disagreements(path=run.TABLE):
    found, rows = results(path).query("faults != ''"), []
    faults = found.assign(fault=[text.split("; ") for text in found.faults]).explode("fault")
    for fault, own in faults.groupby("fault"):
        examples = ", ".join(map(str, own.table[:MOST_EXAMPLES]))
        rows.append([*fault.split(": "), len(own), examples])
    return pd.DataFrame(rows, columns=["Call", "Disagreement", "Tables", "Such as"])


TABLES = {"ordinary agreement": agreement, "ordinary disagreements": disagreements}

if __name__ == "__main__":
    chosen = Path(sys.argv[1]) if sys.argv[1:] else run.TABLE
    for table in TABLES.values():
        print(table(chosen).to_string(index=False), end="\n\n")
    refusals = results(chosen).dropna(subset="message")
    for _, own in refusals.groupby(refusals.message.astype(str).str[:60]):
        print(own.table.tolist(), own.message.iloc[0])
