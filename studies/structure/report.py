"""The tables of docs/structure.md."""

import pandas as pd

from studies.structure.cases import CASES
from studies.structure.run import TABLE
from studies.structure.timing import TIMES


def _cases(*kinds):
    table = pd.read_csv(TABLE)
    return [(case.name, table[table.case == case.name]) for case in CASES if case.kind in kinds]


def _pooled(name, cases):
    return name, pd.concat([rows for _, rows in cases])


def _ratio(counts, totals):
    return f"{counts.sum() / totals.sum():.2f}" if totals.sum() else ""


def naming():
    tsang = [case for case in _cases("recall") if case[0].startswith("Tsang")]
    cases = [case for case in _cases("null", "pair", "recall") if not case[0].startswith("Tsang")]
    cases += [_pooled("Six of Tsang's functions", tsang), _pooled("Known laws", _cases("shares"))]
    return pd.DataFrame(
        {
            "Case": name,
            "Tables": len(rows),
            "Any term": f"{(rows.terms > 0).mean():.3f}",
            'False "needed"': f"{(rows.falsely_needed > 0).mean():.3f}",
            "Named": _ratio(rows.true_named, rows.true_pairs),
            "Listed": _ratio(rows.true_listed, rows.true_pairs),
            "Terms listed": f"{rows.listed.mean():.1f}",
        }
        for name, rows in cases
    )


def rivals():
    return pd.DataFrame(
        {
            "Case": name,
            "Precision": _ratio(rows.true_named, rows.pairs_named),
            "Recall": _ratio(rows.true_named, rows.true_pairs),
            "FAST": _ratio(rows.fast, rows.true_pairs),
            "H": _ratio(rows.h, rows.true_pairs),
        }
        for name, rows in _cases("recall")
    )


def coverage():
    return pd.DataFrame(
        {
            "Law": name,
            "Interactions": f"{rows.covers_whole.mean():.2f}",
            "Left out": f"{rows.covers_left.mean():.2f}",
            "Terms": _ratio(rows.covers, rows.terms),
        }
        for name, rows in [*_cases("shares"), _pooled("**All**", _cases("shares"))]
    )


def times():
    return pd.DataFrame(
        {
            "Table": f"{row.table}, {row.rows:,} by {row.features}",
            "`structure()`": row.own,
            "Screen": f"{row.its} for `{row.screen}()`",
        }
        for row in pd.read_csv(TIMES).itertuples()
    )


TABLES = {f"structure {table.__name__}": table for table in (naming, rivals, coverage, times)}
