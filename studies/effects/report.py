"""Tables from the study of effects' coverage."""

import pandas as pd

from studies.effects.cases import CASES
from studies.effects.run import TABLE


def _read():
    table = pd.read_csv(TABLE)
    table["case"] = pd.Categorical(table.case, [case.name for case in CASES])
    return table.sort_values(["case", "rows"], kind="stable")


def _shown(table):
    return table.map(lambda value: "-" if pd.isna(value) else f"{value:.3f}").reset_index()


def coverage():
    table = _read().query("method == 'rfinfer'")
    table = table.pivot(index="case", columns="rows", values=["pointwise", "band"])
    table.columns = [f"{kind.title()}, {rows:,} rows" for kind, rows in table.columns]
    return _shown(table.rename_axis("Case"))


def coverage_of_peers():
    table = _read()
    ours, peers = (table[(table.method == "rfinfer") == side] for side in (True, False))
    both = peers.merge(ours, on=["case", "rows"], suffixes=("", "_ours"))
    both = both.assign(ratio=both.width_ours / both.width).set_index(["case", "rows", "method"])
    names = {"pointwise": "Its coverage", "pointwise_ours": "Ours", "ratio": "Our width over its"}
    return _shown(both[list(names)].rename(columns=names).rename_axis(["Case", "Rows", "Peer"]))


TABLES = {"coverage": coverage, "coverage of peers": coverage_of_peers}
