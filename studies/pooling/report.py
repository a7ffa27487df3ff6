"""The table of pooling in docs/trials.md."""

import pandas as pd

from studies.harness import read_counts
from studies.pooling.cases import EFFECTS, NULLS
from studies.pooling.run import IMPUTATIONS, TABLE


def rejections():
    counts = read_counts(TABLE)
    nulls = counts[counts.cell.isin([case.name for case in NULLS])]
    cells = [(case.name, counts[counts.cell == case.name]) for case in NULLS + EFFECTS]
    cells.insert(len(NULLS), ("**All nulls**", nulls))
    return pd.DataFrame([_row(*cell) for cell in cells])


def _row(name, counts):
    totals = counts.groupby("method")[["rejected_05", "data_sets"]].sum()
    rates = (totals.rejected_05 / totals.data_sets).map("{:.3f}".format)
    by_rule = {
        rule: ", ".join(rates[f"{rule}, {count}"] for count in IMPUTATIONS)
        for rule in ("pool()", "D2", "Median")
    }
    coverage = 1 - totals.rejected_05["interval"] / totals.data_sets["interval"]
    return {"Missing": name, **by_rule, "Coverage": f"{coverage:.3f}"}


TABLES = {"pooling": rejections}
