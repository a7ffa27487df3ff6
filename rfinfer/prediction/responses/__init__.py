"""Each kind of response, as labels that trees can average and a way to read those averages.

`relabel` comes before the trees. `learn` follows them, and is given a function from rows to
their out-of-bag averages. What it returns makes `predictions`, `scores` and `beside_observed`.
"""

from ...data import Dataset
from .classes import Classes
from .hazards import Hazards
from .means import Means, interval_table

Response = Means | Classes | Hazards

_KINDS: dict[str, type[Response]] = {"multinomial": Classes, "ordinal": Classes, "cox": Hazards}


def kind_of(data: Dataset) -> type[Response]:
    return _KINDS.get(data.family, Means)


__all__ = ["Means", "Response", "interval_table", "kind_of"]
