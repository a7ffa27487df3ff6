"""Serve the R that rpy2 embeds, with a direct call in place of reticulate."""

import atexit
from functools import cache
from typing import Any

from ..errors import remedies_in_r
from ..r_objects import wire
from ..r_objects.embedded import as_bytes, as_raw, package_code, started_r
from .entry import handle
from .payloads import payload


def attach() -> None:
    _connected_code()["bridge_attach"]()


def to_r(value: Any) -> Any:
    with remedies_in_r():
        message = wire.encode(payload(value))
    built = _connected_code()["bridge_object"](as_raw(message))
    from rpy2 import robjects

    return robjects.default_converter.rpy2py(built)


def _connected_code() -> Any:
    code = package_code()
    code["call_python"] = _transport()
    return code


@cache
def _transport() -> Any:
    """The entry point as an R function. The cache keeps it alive, which R alone would not."""
    atexit.register(_transport.cache_clear)  # before rpy2 itself is torn down
    return started_r().rternalize(lambda request: as_raw(handle(as_bytes(request))))
