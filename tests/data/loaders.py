"""Load a table as the entry points do, without fitting anything."""

from rfinfer.api import _parse
from rfinfer.data import StudyDesign, Table, load


def dataset(formula, data, family=None, missing="drop", **design):
    table = Table(data)
    parsed, design, family = _parse(formula, table, {}, StudyDesign(**design), family)
    return load(parsed, table, {}, family=family, design=design, missing=missing)
