"""The one entry point that R calls, through reticulate or rpy2."""

import pickle
import re
import warnings
from typing import Any

import numpy as np

from ..api import forest, forest_test, rows_used
from ..errors import RFInferError, RFInferWarning, remedies_in_r
from ..pooling import pool
from ..r_objects import wire
from ..r_objects.columns import read_column, read_table
from .console import progress_shown, stop_workers
from .payloads import matrix_payload, out_of_bag_payload, payload, prediction_payload

PROTOCOL = 4
_QUESTIONS = (
    "significance", "interactions", "structure", "effect", "contrast", "subgroups", "importance",
)  # fmt: skip


def handle(message: bytes | bytearray) -> bytearray:
    """Answer a request. Errors and warnings travel as data, so R can class them."""
    reply: dict[str, Any] = {}
    with remedies_in_r(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RFInferWarning)
        try:
            request = wire.decode(message)
            with progress_shown(bool(_plain(request.get("is_watched")))):
                reply["value"] = _answer(request)
        except KeyboardInterrupt:
            stop_workers()
            reply["interrupted"] = True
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
    options = _options(request["options"])
    formula = _plain(request.get("formula"))
    data = None if request.get("data") is None else read_table(request["data"])
    if action == "forest_test":
        return payload(forest_test(formula, data, **options))
    if action == "forest" and data is not None:
        fields = payload(forest(formula, data, **options))
        return {**fields, "is_used": rows_used(formula, data, options)}
    if action == "pool":
        return payload(pool([*map(pickle.loads, request["states"])]))

    if request.get("fit") is None:
        saved = pickle.loads(request["state"])
    else:  # the same model on other columns: see r_wrapper/R/sources.R
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RFInferWarning)
            saved = forest(formula, data, **_options(request["fit"]))
    match action:
        case "predict":
            return prediction_payload(saved, saved.predict(data, **options))
        case "out_of_bag":
            return out_of_bag_payload(saved)
        case "test":
            return payload(saved.test(formula, **options))
        case "result":
            return payload(saved[options["term"]])
        case "inline":
            return saved.inline(*options.pop("labels"), **options)
        case "vcov":
            return matrix_payload(saved.vcov().to_numpy())
        case _ if action in _QUESTIONS:
            return payload(getattr(saved, action)(**options))
    raise ValueError(f"Unknown action {action!r} in a message from R.")


def _options(sent: dict[str, Any] | None) -> dict[str, Any]:
    return {name: _option(name, value) for name, value in (sent or {}).items()}


def _option(name: str, value: Any) -> Any:
    """Values of features travel as columns: by name, or else one alone in a list."""
    if isinstance(value, dict) and name in ("grid", "at", "values"):
        return {feature: read_column(column) for feature, column in value.items()}
    if isinstance(value, list) and name in ("values", "reference"):
        return read_column(*value).tolist()
    return _plain(value)


def _plain(value: Any) -> Any:
    """R has no scalars or whole-number literals; give Python the ones it would expect."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if not isinstance(value, np.ndarray | tuple) or len(value) != 1:
        return value
    item = value[0].item() if isinstance(value, np.ndarray) else value[0]
    return int(item) if isinstance(item, float) and item.is_integer() else item
