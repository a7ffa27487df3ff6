"""Notice columns that are probably not what their type says."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import DataError, listed, shown, spelt
from ..formula import Variable

_NUMBER = re.compile(
    r"[<>~=(]?\s*[-+\u2212]?\s*[$€£¥]?\s*[-+\u2212]?[.,]?\d[\d.,'\u2019\s]*(?:[eE][-+]?\d+)?"
    r"\s*[%$€£¥)-]?"
)
_NUMBER_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]*\s*[^\W\d]{1,5}")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"(?:\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}|\d{{4}}-[01]\d|\d{{1,2}}:\d\d(?::\d\d)?"
    rf"|\d{{1,2}}[-. ]+{_MONTH}[-, ]+\d{{2,4}}|{_MONTH} \d{{1,2}},? \d{{4}})(?:[T ].*)?",
    re.IGNORECASE,
)
_MISSING_WORDS = frozenset(
    ["?", ".", "..", "-", "--", "na", "n/a", "n.a.", "#n/a", "nan", "<na>", "null", "missing"]
)
_MISSING_NUMBERS = (-9999, -999, -99, 999, 9999)
_IDENTIFIER_NAME = re.compile(r"(?i:(^|[\W_])(id|index|key)$)|[a-z]I[dD]$|^Unnamed: \d+$")
_FEW_LABELS = 12


def refuse_disguised_values(variable: Variable, labels: Sequence[object], declared: bool) -> None:
    """Raise if text labels are really numbers or dates.

    A column `declared` categorical may have a few such labels, or whole-number codes.
    """
    texts = [str(label).strip() for label in labels]
    texts = [text for text in texts if text.casefold() not in _MISSING_WORDS]
    if not any(isinstance(label, str) for label in labels) or not texts:
        return
    if declared and (len(labels) <= _FEW_LABELS or all(str(x).isdigit() for x in labels)):
        return
    override = spelt(python=f"C({variable.spelling})", r=f"factor({variable.spelling})")
    override = f"If they are categories, write {override}."

    def mostly(pattern: re.Pattern[str]) -> list[str]:
        matches = [text for text in texts if pattern.fullmatch(text)]
        return matches if len(matches) > 0.7 * len(texts) else []

    if dates := mostly(_DATE):
        convert = spelt(python="pd.to_datetime", r="as.Date() or as.POSIXct()")
        raise DataError(
            f"Column {variable.name!r} holds dates or times as text, such as {shown(dates[0])}. "
            f"Convert it with {convert}. {override}"
        )
    if mostly(_NUMBER) or (len(texts) > _FEW_LABELS and mostly(_NUMBER_WITH_UNIT)):
        culprits = [label for label in labels if not _reads_as_number(label)] or labels
        convert = spelt(
            python="decimal=',', thousands= or na_values= in read_csv, or use pd.to_numeric",
            r="dec=',' or na.strings= in read.csv(), or use as.numeric()",
        )
        raise DataError(
            f"Column {variable.name!r} holds numbers as text, such as {shown(culprits[0])}. "
            f"Set {convert}. {override}"
        )


def doubts_about_labels(name: str, labels: Sequence[object]) -> list[str]:
    """Warnings for labels that look like duplicates or like missing values."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        if isinstance(label, str):
            spellings.setdefault(" ".join(label.split()).casefold(), []).append(label)
    doubts = []
    if twins := [label for group in spellings.values() if len(group) > 1 for label in group]:
        doubts.append(
            f"Column {name!r} has labels that differ only by case or spaces: {listed(twins)}. "
            "They count as different categories. Tidy them if they are the same."
        )
    if blanks := [x for key, group in spellings.items() if key in _MISSING_WORDS for x in group]:
        option = spelt(python="na_values=", r="na.strings=")
        doubts.append(
            f"Column {name!r} has the label {listed(blanks)}, which counts as a category. "
            f"If it means missing, read the file with {option}."
        )
    return doubts


def doubts_about_numbers(name: str, values: np.ndarray) -> list[str]:
    """A warning for a code such as -999 far outside the other values."""
    for extreme in (values.min(), values.max()):
        if extreme in _MISSING_NUMBERS and len(others := values[values != extreme]):
            gap = np.abs(others - extreme).min()
            if gap > 2 * np.ptp(others) or extreme < 0 <= others.min():
                return [
                    f"Column {name!r} has {len(values) - len(others)} values of {extreme:.0f}, "
                    "far from the rest. If that is a code for missing, mark it as missing."
                ]
    return []


def refuse_identifier(variable: Variable, column: pd.Series) -> None:
    """Raise if a column that `.` swept in only numbers or names the rows."""
    distinct = column.nunique()
    if distinct < 0.9 * len(column):
        return
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=float)
        if distinct < len(values) or not np.isfinite(values).all() or (values % 1).any():
            return
        steps = np.diff(np.sort(values))
        counts_rows = np.mean(steps == 1) > 0.75
        if not (counts_rows or _IDENTIFIER_NAME.search(variable.name)):
            return
    elif not isinstance(column.iloc[0], str) or _is_measurement_text(variable, column):
        return
    raise DataError(
        f"Column {variable.name!r} looks like an identifier: it has {distinct} different values "
        f"in {len(column)} rows. Leave it out with . - {variable.spelling}, or name it in the "
        "formula if it is a feature."
    )


def _is_measurement_text(variable: Variable, column: pd.Series) -> bool:
    first = column.iloc[0].strip()
    looks_measured = _NUMBER.fullmatch(first) or _DATE.fullmatch(first)
    return bool(looks_measured) and not _IDENTIFIER_NAME.search(variable.name)


def _reads_as_number(label: object) -> bool:
    try:
        float(str(label))
    except ValueError:
        return False
    return True
