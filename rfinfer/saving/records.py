"""Turn internal objects into records of arrays and built-in types, and back.

A record is a dict of an object's fields, with its kind under `KIND`. Kinds and field
names are the saved format; classes may move or be renamed. A dataclass or named tuple
may gain a field that has a default. Users' own objects pass through untouched.
"""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

from ..errors import Doubt, RFInferError
from . import times

KIND = "rfinfer record"

Class = TypeVar("Class", bound=type)

_BUILDERS = times.BUILDERS | {"doubt": Doubt}
_CLASS_OF_KIND: dict[str, type] = {}
_KIND_OF_CLASS: dict[type, str] = {}


def saved_as(kind: str) -> Callable[[Class], Class]:
    """Register a class under a name that must never change."""

    def register(cls: Class) -> Class:
        _CLASS_OF_KIND[kind], _KIND_OF_CLASS[cls] = cls, kind
        return cls

    return register


def to_plain(value: Any) -> Any:
    return _mapped(value, _as_record, {})


def from_plain(value: Any) -> Any:
    return _mapped(value, _from_record, {})


def _mapped(value: Any, convert: Callable, seen: dict[int, tuple[Any, Any]]) -> Any:
    """Convert `value` and what it contains. What was shared stays shared."""

    def inner(item: Any) -> Any:
        return _mapped(item, convert, seen)

    if id(value) not in seen:
        if type(value) in (list, tuple, frozenset):
            converted = type(value)(map(inner, value))
        elif type(value) is dict and KIND not in value:
            converted = {key: inner(item) for key, item in value.items()}
        else:
            converted = convert(value, inner)
        seen[id(value)] = value, converted  # holding the value stops its id from being reused
    return seen[id(value)][1]


def _as_record(value: Any, inner: Callable) -> Any:
    if isinstance(value, Doubt):
        return {KIND: "doubt", "kind": value.kind, "term": value.term, "text": str(value)}
    kind = _KIND_OF_CLASS.get(type(value))
    if kind is None:
        kind, fields = times.described(value)
    elif isinstance(value, tuple):
        fields = value._asdict()  # type: ignore[attr-defined]
    elif "__getstate__" in vars(type(value)):
        fields = value.__getstate__()
    else:
        fields = {name: v for name, v in vars(value).items() if name in _own_fields(value)}
    return value if kind is None else {KIND: kind, **inner(fields)}


def _own_fields(value: Any) -> Any:
    return value.__dataclass_fields__ if dataclasses.is_dataclass(value) else vars(value)


def _from_record(record: Any, inner: Callable) -> Any:
    if type(record) is not dict:
        return record
    kind = record[KIND]
    fields = {name: inner(value) for name, value in record.items() if name != KIND}
    if kind in _BUILDERS:
        return _BUILDERS[kind](**fields)
    if kind not in _CLASS_OF_KIND:
        raise _from_a_later_release(kind)
    cls = _CLASS_OF_KIND[kind]
    if known := getattr(cls, "_fields", None) or getattr(cls, "__dataclass_fields__", None):
        if unknown := fields.keys() - known:
            raise _from_a_later_release(f"{kind}: {min(unknown)}")
        return cls(**fields)
    value: Any = object.__new__(cls)
    getattr(value, "__setstate__", vars(value).update)(fields)
    return value


def _from_a_later_release(part: str) -> RFInferError:
    return RFInferError(
        f"This object has a part ({part!r}) that this rfinfer does not know, so a later release "
        "saved it. Upgrade rfinfer to open it."
    )
