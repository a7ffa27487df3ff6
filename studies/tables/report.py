"""Summarise what `forest_test` said about the real tables."""

import math
import re
from collections import Counter

import pandas as pd

from rfinfer.calibrated.drift import DEPENDS_ON_ADJUSTMENT
from rfinfer.sampling import SERIES_WARNING
from studies.tables.run import read_outcomes

REFUSALS = {
    "a feature follows from others": "cannot answer this",
    "an identifier": "an identifier",
    "dates or numbers as text": "as text",
    "a constant column": "is constant",
    "gaps leave too few rows": "dropped for missing values",
    "too few rows for the features": "Too few rows",
    "one feature left": "restricts nothing",
}
WARNINGS = {
    "almost no overlap": "almost no overlap",
    "rare categories": "fewer than 5 rows|never occur",
    "many rows dropped": "dropped for missing values",
    "few rows or events": "only \\d+ rows|^Only \\d+",
    "a column nearly names the rows": "nearly names",
    "a code for missing": "a code for missing|If it means missing",
    "a few rows hold the variance": "of the variance",
    "labels spelt alike": "differ only by|the rare label",
    "repeated rows": "repeat another row",
    "an undeclared series": re.escape(SERIES_WARNING),
    "the verdict depends on the adjustment": re.escape(DEPENDS_ON_ADJUSTMENT),
}


def kinds(messages, patterns):
    return {
        next((kind for kind, pattern in patterns.items() if re.search(pattern, message)), "other")
        for message in messages
    }


def real_tables():
    """Refusals are counted at any attempt, and warnings at the last."""
    tables = list(read_outcomes().values())
    every = [attempt for attempts in tables for attempt in attempts]
    results = [attempts[-1] for attempts in tables if "pvalue" in attempts[-1]]
    rows = {
        "Tables": len(tables),
        "A result at once": sum("pvalue" in attempts[0] for attempts in tables),
        "A result after following the advice": len(results),
        "A result without warnings": sum(not result["warnings"] for result in results),
        "Tracebacks": sum("traceback" in attempt for attempt in every),
        "NaN p-values": sum(math.isnan(result["pvalue"]) for result in results),
    }
    refused, warned = Counter(), Counter()
    for attempts in tables:
        refused.update(sorted(kinds([a["refusal"] for a in attempts if "refusal" in a], REFUSALS)))
        warned.update(sorted(kinds(attempts[-1]["warnings"], WARNINGS)))
    rows |= {f"Refused: {kind}": count for kind, count in refused.most_common()}
    rows |= {f"Warned: {kind}": count for kind, count in warned.most_common()}
    return pd.DataFrame(rows.items(), columns=["Outcome", "Tables"])


TABLES = {"real tables": real_tables}
