"""The one entry point that R calls, through reticulate or rpy2."""

import pickle
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..api import forest, forest_test
from ..errors import RFInferError, RFInferWarning, remedies_in_r
from ..r_objects import wire
from ..r_objects.columns import read_column, read_table, write_table
from .payloads import payload

PROTOCOL = 1


def handle(message: bytes | bytearray) -> bytearray:
    """Answer a request. Errors and warnings travel as data, so R can class them."""
    reply: dict[str, Any] = {}
    with remedies_in_r(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RFInferWarning)
        try:
            reply["value"] = _answer(wire.decode(message))
        except RFInferError as error:
            kind = re.sub(r"(RFInfer)?Error$", "", type(error).__name__).lower()
            reply["error"] = {"kind": kind, "message": str(error)}
        except Exception as error:
            text = f"rfinfer failed unexpectedly ({type(error).__name__}: {error})."
            reply["error"] = {"kind": "internal", "message": text}
    ours = [str(w.message) for w in caught if issubclass(w.category, RFInferWarning)]
    return bytearray(wire.encode({**reply, "warnings": tuple(dict.fromkeys(ours))}))


def _answer(request: dict[str, Any]) -> Any:
    if _plain(request["protocol"]) != PROTOCOL:
        raise RFInferError(
            "The R and Python parts of rfinfer are from different releases. "
            "Run install_rfinfer() with the source that the R package came from."
        )
    (action,) = request["action"]
    options = {name: _option(name, value) for name, value in (request["options"] or {}).items()}
    formula = _plain(request.get("formula"))
    data = None if request.get("data") is None else read_table(request["data"])
    if action in ("forest_test", "forest"):
        return payload((forest if action == "forest" else forest_test)(formula, data, **options))

    model = pickle.loads(request["state"])
    if action == "predict":
        return write_table(pd.DataFrame(model.predict(data, **options)))
    if action == "test":
        return payload(model.test(formula, **options))
    screen = model.significance if action == "significance" else model.interactions
    return payload(screen(**options))


def _option(name: str, value: Any) -> Any:
    if isinstance(value, dict) and name in ("grid", "at"):
        return {feature: read_column(column) for feature, column in value.items()}
    return _plain(value)


def _plain(value: Any) -> Any:
    """R has no scalars or whole-number literals; give Python the ones it would expect."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if not isinstance(value, np.ndarray | tuple) or len(value) != 1:
        return value
    item = value[0].item() if isinstance(value, np.ndarray) else value[0]
    return int(item) if isinstance(item, float) and item.is_integer() else item
