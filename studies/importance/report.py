"""The tables of docs/importance.md."""

import pandas as pd

from studies.importance.run import TABLE


def _coverage(rows):
    return 1 - (rows.too_high + rows.too_low).sum() / rows.data_sets.sum()


def _summarised(name, rows):
    zero, leading = rows[rows.truth == 0], rows[rows.term == "a"]
    lowest = min(_coverage(rows.loc[[place]]) for place in rows.index)
    return {
        "Case": name,
        "Coverage": f"{_coverage(rows):.3f}",
        "Lowest for a term": f"{lowest:.2f}",
        "At zero": f"{_coverage(zero):.3f}",
        "Mean at zero": f"{zero['mean'].mean():.3f}",
        "Width at zero": f"{zero.width.mean():.3f}",
        "Truth for a": f"{leading.truth.mean():.3f}",
        "Mean for a": f"{leading['mean'].mean():.3f}",
        "Width for a": f"{leading.width.mean():.3f}",
    }


def coverage():
    table = pd.read_csv(TABLE)
    cases = [*table.groupby("case", sort=False), ("**All**", table)]
    return pd.DataFrame([_summarised(name, rows) for name, rows in cases])


def worst_and_all():
    table = coverage()
    return pd.concat([table[:-1].sort_values("Coverage", kind="stable")[:2], table[-1:]])


TABLES = {"importance coverage": coverage, "importance pooled": worst_and_all}
