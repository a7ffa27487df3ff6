"""Accept formulas and tables from Python, or as R objects under rpy2."""

from collections.abc import Sequence
from typing import Any

from .data import Table
from .r_objects import embedded
from .r_objects.embedded import RTransforms


def read_inputs(
    formula: Any, data: Any, design_columns: Sequence[str]
) -> tuple[str, Table, RTransforms | None]:
    """The formula's text, the table, and any transforms that R must apply to new rows."""
    if not _is_from_r(formula):
        return formula, read_table(data), None
    data = data if _is_from_r(data) else embedded.table_to_r(read_table(data))
    return embedded.read_formula(formula, data, design_columns)


def read_table(data: Any) -> Table:
    if _is_from_r(data):
        return embedded.read_data_frame(data)
    return data if isinstance(data, Table) else Table(data)


def hypothesis_text(hypothesis: Any) -> str:
    if _is_from_r(hypothesis):
        return embedded.formula_text(hypothesis)
    return hypothesis


def _is_from_r(value: Any) -> bool:
    return type(value).__module__.startswith("rpy2.")
