"""The table of docs/reports.md."""

import pandas as pd

from studies.harness import read_counts
from studies.pooling.cases import EFFECTS, NULLS
from studies.pooling.run import IMPUTATIONS, TABLE


def rejections():
    counts = read_counts(TABLE)
    nulls = counts[counts.cell.isin([case.name for case in NULLS])]
    cells = [(case.name, counts[counts.cell == case.name]) for case in NULLS + EFFECTS]
    cells.insert(len(NULLS), ("**All true nulls**", nulls))
    return pd.DataFrame([_row(*cell) for cell in cells])


def _row(name, counts):
    totals = counts.groupby("method")[["rejected_05", "data_sets"]].sum()
    rates = (totals.rejected_05 / totals.data_sets).map("{:.3f}".format)
    by_rule = {
        rule: ", ".join(rates[f"{rule}, {count}"] for count in IMPUTATIONS)
        for rule in ("pool()", "D2", "Median")
    }
    return {"Case": name, "Tables": totals.data_sets.iloc[0], **by_rule}


TABLES = {"pooling": rejections}
