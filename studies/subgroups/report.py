"""The table of subgroups in docs/trials.md."""

import pandas as pd

from studies.subgroups.run import TABLE
from studies.subgroups.trials import APART, MODIFIERS, TRUTHS


def _row(own):
    rejected = own[[*MODIFIERS, "adjusted", "product"]] <= 0.05
    is_null, rates = own.truth.map(lambda truth: TRUTHS[truth][1] is None), {}
    each = rejected[is_null][list(MODIFIERS)].mean()
    rates["Level"], rates["Worst modifier"] = each.mean(), each.max()
    rates["Any, by Holm"] = rejected.adjusted[is_null].mean()
    rates["Beside"] = rejected[~is_null][list(APART)].mean(axis=None)
    rates["Coverage"] = own.covering.sum() / own.intervals.sum()
    row = {name: f"{rate:.3f}" for name, rate in rates.items()}
    for truth in ("number", "label"):
        power = rejected[own.truth == truth].mean()
        row[f"Power, {truth}"] = f"{power[TRUTHS[truth][1]]:.2f} ({power['product']:.2f})"
    return row


def by_family(path=TABLE):
    table = pd.read_csv(path)
    parts = [*table.groupby("family", sort=False), ("all", table)]
    return pd.DataFrame([{"Family": name, **_row(own)} for name, own in parts])


TABLES = {"subgroups": by_family}
