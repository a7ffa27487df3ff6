"""Read format 1, a pickle that names the internal classes of rfinfer 0.1."""

import datetime
import io
import pickle
import zoneinfo
from typing import Any

from .records import KIND

_KINDS = {
    "Bates": "bates law",
    "Batch": "batch",
    "ChiSquare": "chi-square law",
    "Dataset": "dataset",
    "Design": "design",
    "Ensemble": "ensemble",
    "Feature": "feature",
    "ForestOptions": "forest options",
    "Grid": "grid",
    "Hypothesis": "hypothesis",
    "Learners": "learners",
    "Outcome": "outcome",
    "Plan": "plan",
    "RTransforms": "r transforms",
    "Row": "screen row",
    "Runner": "runner",
    "ScaleTest": "scale test",
    "Simulated": "simulated law",
    "Transform": "transform",
    "TreeSettings": "tree settings",
    "Trees": "trees",
    "Variable": "variable",
}
_TUPLE_FIELDS = {
    "Batch": ("trees", "units", "models"),
    "Learners": ("fitted", "n_categories"),
    "Row": ("features", "statistic", "df", "effect_size", "pvalue", "doubts"),
    "ScaleTest": ("name", "weight", "df", "pvalue"),
}
# pandas 3 no longer installs pytz, whose zones pandas 2 used.
_PYTZ = {
    "_p": lambda name, *offsets: zoneinfo.ZoneInfo(name),
    "_UTC": lambda: datetime.timezone.utc,
    "FixedOffset": lambda minutes: datetime.timezone(datetime.timedelta(minutes=minutes)),
}


def upgraded(attributes: bytes) -> dict[str, Any]:
    """The saved attributes, as format 2 would hold them."""
    reader = _Reader(io.BytesIO(attributes))
    saved = _records_in(reader.load())
    if "_ensemble" in saved:  # a model, which goes on predicting with the paper's ensemble
        saved["_paired"] = None
    return {**saved, "version": "0.1.0"}


class _StandIn:
    """Takes the place of an old class, and collects its fields."""

    record: dict[str, Any]

    def __new__(cls, *items: Any) -> "_StandIn":
        self = super().__new__(cls)
        fields = zip(_TUPLE_FIELDS.get(cls.__name__, ()), items, strict=True)
        self.record = {KIND: _KINDS[cls.__name__], **dict(fields)}
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.record.update(state)


class _Reader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module == "pytz" and name in _PYTZ:
            return _PYTZ[name]
        if (module, name) == ("rfinfer.inputs", "read_table"):
            return None  # a model that has no R transforms
        if module.startswith("rfinfer.") and name in _KINDS:
            return type(name, (_StandIn,), {})
        return super().find_class(module, name)


def _records_in(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_records_in, value))
    fields = value.record if isinstance(value, _StandIn) else value
    if type(fields) is dict:
        fields.update({name: _records_in(item) for name, item in fields.items()})
    return fields
