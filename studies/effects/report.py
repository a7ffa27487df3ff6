"""Tables from the study of effects' coverage."""

import numpy as np
import pandas as pd

from studies.effects.cases import CASES
from studies.effects.designs import DESIGNS
from studies.effects.run import EVERY_CASE, TABLE


def pooled(path=TABLE):
    """A row for each case, size and method."""
    table = pd.read_csv(path)
    table["case"] = pd.Categorical(table.case, [case.name for case in EVERY_CASE])
    sums = table.groupby(["case", "rows", "method"], observed=True).sum(min_count=1)
    # Data sets are independent, though the estimates of each are not.
    spread = np.sqrt(sums.missed_squares - sums.missed**2 / sums.data_sets)
    columns = {
        "data_sets": sums.data_sets,
        "pointwise": 1 - sums.missed / sums.given,
        "error": spread / sums.given,
        "band": 1 - sums.bands_missed / sums.data_sets,
        "width": sums.widths / sums.given,
        "left_empty": 1 - sums.given / sums.asked,
    }
    return pd.DataFrame(columns).reset_index()


def _shares(column, digits=3):
    return column.map(lambda value: "-" if pd.isna(value) else f"{value:.{digits}f}")


def _ours(cases):
    table = pooled()
    table = table[(table.method == "rfinfer") & table.case.isin([case.name for case in cases])]
    columns = {
        "Case": table.case,
        "Rows": table.rows.map("{:,}".format),
        "Data sets": table.data_sets,
        "Pointwise": _shares(table.pointwise) + " ± " + _shares(table.error),
        "Band": _shares(table.band, 2),
        "Left empty": _shares(table.left_empty, 2),
    }
    return pd.DataFrame(columns)


def coverage():
    return _ours(CASES)


def coverage_of_designs():
    return _ours(DESIGNS).drop(columns="Band")


def coverage_pooled():
    table, rows = pooled().query("method == 'rfinfer'"), []
    for kind, cases in {"Curves and contrasts": CASES, "Awkward designs": DESIGNS}.items():
        own = table[table.case.isin([case.name for case in cases])]
        for interval in ("pointwise", "band"):
            if len(found := own.dropna(subset=interval).sort_values(interval)):
                worst = [
                    f"{row[interval]:.2f} ({row.case}, {row.rows:,} rows)"
                    for _, row in found[:3].iterrows()
                ]
                mean = f"{found[interval].mean():.3f}"
                rows.append([kind, interval, len(found), mean, "; ".join(worst)])
    return pd.DataFrame(rows, columns=["Kind", "Interval", "Cases", "Mean coverage", "Worst"])


def coverage_of_peers():
    table = pooled().replace({"method": {"smooth": 'assume="smooth"'}})
    ours, peers = (table[(table.method == "rfinfer") == side] for side in (True, False))
    both = peers.merge(ours, on=["case", "rows"], suffixes=("", "_ours"))
    columns = {
        "Case": both.case,
        "Rows": both.rows.map("{:,}".format),
        "Peer": both.method,
        "Its coverage": _shares(both.pointwise),
        "The default's": _shares(both.pointwise_ours),
        "The default's width over its": _shares(both.width_ours / both.width, 2),
    }
    return pd.DataFrame(columns)


TABLES = {
    "coverage pooled": coverage_pooled,
    "coverage": coverage,
    "coverage of designs": coverage_of_designs,
    "coverage of peers": coverage_of_peers,
}
