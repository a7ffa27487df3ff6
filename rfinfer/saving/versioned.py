"""Pickling as plain data, behind a format version."""

from typing import Any

from ..errors import RFInferError
from . import format_1
from .records import from_plain, to_plain

FORMAT_VERSION = 4  # since 2, each has only added kinds and fields, which need no migration


class Versioned:
    """Pickles its attributes as plain data, less any `functools.cached_property`.

    A subclass sets ``__module__ = "rfinfer"``, so that pickles use its public name.
    """

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: value for name, value in vars(self).items() if not hasattr(type(self), name)}
        return {"format_version": FORMAT_VERSION, "attributes": to_plain(kept)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        version, attributes = state["format_version"], state["attributes"]
        if version > FORMAT_VERSION:
            raise RFInferError(
                f"This object was saved in format {version}, and this rfinfer reads formats up "
                f"to {FORMAT_VERSION}. Upgrade rfinfer to open it."
            )
        if version == 1:
            attributes = format_1.upgraded(attributes)
        vars(self).update(from_plain(attributes))
