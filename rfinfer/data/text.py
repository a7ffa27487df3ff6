"""Notice columns that are probably not what their type says."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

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
) | {"\u2013", "\u2014"}
_TOTAL = re.compile(r"((grand|sub)[- ]?)?(totals?|sum):?", re.IGNORECASE)
IDENTIFIER_NAME = re.compile(r"(?i:(^|[\W_])(id|index|key)$)|[a-z]I[dD]$|^Unnamed: \d+$")
_YEARS_NAME = re.compile(r"age|year|yr", re.IGNORECASE)
_FEW_LABELS = 12


def refuse_disguised_values(variable: Variable, labels: Sequence[object], declared: bool) -> None:
    """Raise if text labels are really numbers or dates.

    A column `declared` categorical may have a few such labels, or whole-number codes.
    """
    texts = [str(label).strip() for label in labels if not _is_filler(label)]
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
        if re.fullmatch(r"\d+:\d\d:\d\d", dates[0]):
            convert = spelt(python="pd.to_timedelta", r="as.difftime()")
        others = [label for label in labels if not _DATE.fullmatch(str(label).strip())]
        strays = f", among which is {shown(others[0])}" if others else ""
        raise DataError(
            f"Column {variable.name!r} holds dates or times as text, such as {shown(dates[0])}"
            f"{strays}. {_about_totals(others)}Convert it with {convert}. {override}"
        )
    if mostly(_NUMBER) or (len(texts) > _FEW_LABELS and mostly(_NUMBER_WITH_UNIT)):
        convert = spelt(
            python="decimal=',', thousands= or na_values= in read_csv, or use pd.to_numeric",
            r="dec=',' or na.strings= in read.csv(), or use as.numeric()",
        )
        raise DataError(
            f"Column {variable.name!r} holds numbers as text, such as {odd_one(labels)}. "
            f"{_about_totals(labels)}Set {convert}. {override}"
        )


def odd_one(values: Iterable[object]) -> str:
    """The value to quote from a column that should hold numbers: the least like a number."""

    def likeness(value: object) -> int:
        text = str(value).strip()
        is_measure = any(kind.fullmatch(text) for kind in (_NUMBER, _NUMBER_WITH_UNIT, _DATE))
        return is_measure + (_reads_as_number(value) and not _is_filler(value))

    return shown(min(values, key=likeness))


def refuse_units(name: str, column: pd.Series) -> None:
    """Raise if the first cell alone has made a column of numbers text."""
    first = column.iloc[0]
    if not isinstance(first, str) or not first.strip() or _NUMBER.fullmatch(first.strip()):
        return
    others = column.iloc[1:].dropna()
    if all(map(_reads_as_number, others)) and others.nunique() > 1:
        skip = spelt(python="read the file with skiprows=[1]", r="delete that line of the file")
        raise DataError(
            f"Column {name!r} holds numbers as text, because its first row is {shown(first)}. "
            f"If that is a row of units, {skip}. If it means missing, list it in "
            f"{spelt(python='na_values=', r='na.strings=')}."
        )


def refuse_strays(variable: Variable, column: pd.Series) -> None:
    """Raise if a few cells that are not numbers have made a whole column text."""
    if column.dtype.kind != "O" or not all(map(pd.api.types.is_hashable, column.iloc[:1])):
        return
    labels = column.unique().tolist()
    strays = [label for label in labels if not _reads_as_number(label)]
    are_few = len(strays) < 0.3 * len(labels) or all(map(_is_filler, strays))
    if strays and are_few and not IDENTIFIER_NAME.search(variable.name):
        refuse_disguised_values(variable, labels, isinstance(column.dtype, pd.CategoricalDtype))


def misspelt_labels(labels: Sequence[object], counts: np.ndarray) -> dict[str, str]:
    """Very rare labels that are spelt almost like a common one, each with that one."""
    words = {x: count for x, count in zip(labels, counts, strict=True) if isinstance(x, str)}
    words = {word: count for word, count in words.items() if not re.search(r"[\d+<>]|-$", word)}
    if len(labels) > _FEW_LABELS:
        return {}
    return {
        word: match
        for word, count in words.items()
        if count <= 2 and len(word) > 3
        for match in difflib.get_close_matches(
            word, [other for other in words if words[other] >= 10 * count], 1, 0.82
        )
    }


def doubts_about_labels(
    name: str, labels: Sequence[object], counts: np.ndarray | None = None
) -> list[str]:
    """Warnings for labels that look like duplicates or like missing values."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        if isinstance(label, str):
            key = " ".join(unicodedata.normalize("NFKC", label).split()).casefold()
            key = key if key in _MISSING_WORDS else key.strip(".,;:'\" ") or key
            spellings.setdefault(key, []).append(label)
    doubts = []
    if twins := [label for group in spellings.values() if len(group) > 1 for label in group]:
        doubts.append(
            f"Column {name!r} has labels that differ only by case, spaces, stops or encoding: "
            f"{listed(twins)}. They count as different categories. Tidy them if they are the same."
        )
    typos = {} if counts is None else misspelt_labels(labels, counts)
    doubts += [
        f"Column {name!r} has the rare label {rare!r}, which counts as a category of its own. "
        f"If it means {common!r}, correct it."
        for rare, common in typos.items()
        if rare not in twins
    ]
    count_of = {} if counts is None else dict(zip(labels, counts, strict=True))
    total = sum(count_of.values())
    for label, count in count_of.items():
        is_margin = count == 1 or 2 * count == total
        if is_margin and len(labels) > 2 and _TOTAL.fullmatch(str(label).strip()):
            doubts.append(
                f"Column {name!r} has the label {label!r}, which counts as a category. If its "
                "rows add up the others, remove them."
            )
    if blanks := [x for key, group in spellings.items() if key in _MISSING_WORDS for x in group]:
        option = spelt(python="na_values=", r="na.strings=")
        doubts.append(
            f"Column {name!r} has the label {listed(blanks)}, which counts as a category. "
            f"If it means missing, read the file with {option}."
        )
    return doubts


def refuse_identifier(variable: Variable, column: pd.Series, size: float) -> None:
    """Raise if a column that `.` swept in only numbers or names the `size` rows it stands for."""
    distinct = column.nunique()
    if distinct < 0.9 * size:
        return
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=float)
        if distinct < len(values) or not np.isfinite(values).all() or (values % 1).any():
            return
        steps = np.diff(np.sort(values))
        counts_rows = np.mean(steps == 1) > 0.75 and not _YEARS_NAME.fullmatch(variable.name)
        if not (counts_rows or IDENTIFIER_NAME.search(variable.name)):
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
    return bool(looks_measured) and not IDENTIFIER_NAME.search(variable.name)


def _is_filler(label: object) -> bool:
    """Whether a cell stands in for a value, as "-" or "Total" does."""
    text = str(label).strip()
    return text.casefold() in _MISSING_WORDS or bool(_TOTAL.fullmatch(text))


def _about_totals(labels: Sequence[object]) -> str:
    has_total = any(_TOTAL.fullmatch(str(label).strip()) for label in labels)
    return "Remove any row of totals. " * has_total


def _reads_as_number(label: object) -> bool:
    try:
        float(str(label))
    except ValueError:
        return False
    return True
