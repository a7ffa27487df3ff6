"""Pickling with a format version."""

import pickle
from typing import Any

from .errors import RFInferError

FORMAT_VERSION = 1


class Versioned:
    """Pickles its attributes behind a version, which is checked before they are read.

    The attributes hold only numpy arrays, built-in types and rfinfer's own classes,
    so that a saved object does not depend on the version of pandas. Cached values
    (see `functools.cached_property`) are left out.
    """

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: value for name, value in vars(self).items() if not hasattr(type(self), name)}
        return {"format_version": FORMAT_VERSION, "attributes": pickle.dumps(kept, protocol=4)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format_version"] != FORMAT_VERSION:
            raise RFInferError(
                f"This object was saved in format {state['format_version']}, and this rfinfer "
                f"reads format {FORMAT_VERSION}. Upgrade rfinfer to open it."
            )
        vars(self).update(pickle.loads(state["attributes"]))
