"""Accept formulas and tables from Python, or as R objects under rpy2."""

from collections.abc import Callable
from typing import Any

from .data import Table

Reader = Callable[[Any], Table]


def read_inputs(formula: Any, data: Any, groups: Any) -> tuple[str, Table, Reader]:
    """The formula's text, the table, and how to read new rows for the same formula."""
    if not _is_from_r(formula):
        return formula, read_table(data), read_table
    from .r import embedded

    data = data if _is_from_r(data) else embedded.table_to_r(read_table(data))
    return embedded.read_formula(formula, data, groups)


def read_table(data: Any) -> Table:
    if _is_from_r(data):
        from .r import embedded

        return embedded.read_data_frame(data)
    return data if isinstance(data, Table) else Table(data)


def hypothesis_text(hypothesis: Any) -> str:
    if _is_from_r(hypothesis):
        from .r import embedded

        return embedded.formula_text(hypothesis)
    return hypothesis


def _is_from_r(value: Any) -> bool:
    return type(value).__module__.startswith("rpy2.")
