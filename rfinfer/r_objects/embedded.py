"""Load the R package's code into rpy2's R, and read R objects with it.

Only rpy2's low-level interface is used, so the caller's converters play no part.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..data import Table
from ..errors import DataError, RFInferError, warn
from ..saving import saved_as
from . import wire
from .columns import read_table, write_table

_HERE = Path(__file__).parent
# A wheel carries a copy of the R package's code; a checkout has the original.
_R_PACKAGE = _HERE / "package" if (_HERE / "package").is_dir() else _HERE.parents[1] / "r_wrapper"


@saved_as("r transforms")
@dataclass(frozen=True)
class RTransforms:
    """Reads new rows by evaluating an R formula's transforms, kept as serialised R."""

    serialised: bytes

    def __call__(self, data: Any) -> Table:
        if not isinstance(data, started_r().Sexp):
            data = table_to_r(data if isinstance(data, Table) else Table(data))
        return read_table(_ask("bridge_new_rows", as_raw(self.serialised), data))


def table_to_r(table: Table) -> Any:
    return package_code()["bridge_data_frame"](as_raw(wire.encode(write_table(table))))


def read_data_frame(data: Any) -> Table:
    return read_table(_ask("bridge_table", data))


def read_formula(
    formula: Any, data: Any, design_columns: Sequence[str]
) -> tuple[str, Table, RTransforms]:
    also = as_raw(wire.encode(tuple(design_columns)))
    reply = _ask("bridge_formula", formula, data, also)
    if shared := reply["shared"]:
        warn(
            f"{', '.join(shared)} are made from the same data, which Python cannot see in an R "
            "formula: effect() and contrast() would move one and hold the rest fixed. For those, "
            "give the formula as a string."
        )
    return reply["formula"][0], read_table(reply["data"]), RTransforms(reply["transforms"])


def formula_text(formula: Any) -> str:
    return str(_ask("bridge_formula_text", formula)[0])


def _ask(function: str, *arguments: Any) -> Any:
    code = package_code()
    reply = wire.decode(as_bytes(code["bridge_reply"](code[function], *arguments)))
    if "error" in reply:
        raise DataError(reply["error"][0])
    return reply["value"]


def as_raw(message: bytes | bytearray) -> Any:
    return started_r().ByteSexpVector.from_memoryview(memoryview(bytearray(message)))


def as_bytes(raw: Any) -> bytes:
    return np.asarray(raw).tobytes()


@cache
def started_r() -> Any:
    try:
        from rpy2 import rinterface

        rinterface.initr()
    except Exception as error:
        raise RFInferError(
            f"rpy2 could not start R ({type(error).__name__}: {error}). Install R, and rfinfer's "
            "r extra. rpy2 3.6.7 and later need R 4.5: with an older R, run "
            'pip install "rpy2==3.5.17".'
        ) from error
    return rinterface


@cache
def package_code() -> Any:
    """The environment that holds the R package's functions."""
    rinterface = started_r()
    base, text = rinterface.baseenv, rinterface.StrSexpVector
    code = base["new.env"](parent=rinterface.baseenv)
    for path in [*sorted((_R_PACKAGE / "R").glob("*.R")), _HERE / "bridge.R"]:
        base["sys.source"](text([str(path)]), code)
    code["bridge_register"](text([str(_R_PACKAGE / "NAMESPACE")]))
    return code
