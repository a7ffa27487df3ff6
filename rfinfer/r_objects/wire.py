"""The bytes that R and Python exchange. r_wrapper/R/wire.R is the other half.

reticulate and rpy2 both corrupt missing values, factors and short vectors, so they
carry only bytes. A value is a tag, a little-endian 32-bit count, and its contents:

N  NULL              None
d  doubles           a float array; a Python number is sent as one double
l  logicals          a bool array, a byte each
s  strings           a tuple of str, each UTF-8 and ended by a zero byte
r  raw               bytes
u  unnamed list      a list
n  named list        a dict: its names as strings, then its values
"""

import io
import struct
from typing import Any

import numpy as np

_HEADER = struct.Struct("<ci")


def encode(value: Any) -> bytes:
    if value is None:
        return _HEADER.pack(b"N", 0)
    if isinstance(value, bytes):
        return _HEADER.pack(b"r", len(value)) + value
    if isinstance(value, str | tuple):
        strings = [value] if isinstance(value, str) else value
        body = b"".join(text.replace("\0", "").encode(errors="replace") + b"\0" for text in strings)
        return _HEADER.pack(b"s", len(strings)) + body
    if isinstance(value, dict):
        parts = map(encode, [tuple(value), *value.values()])
        return _HEADER.pack(b"n", len(value)) + b"".join(parts)
    if isinstance(value, list):
        return _HEADER.pack(b"u", len(value)) + b"".join(map(encode, value))
    array = np.ravel(value)
    if array.dtype == bool:
        return _HEADER.pack(b"l", len(array)) + array.tobytes()
    return _HEADER.pack(b"d", len(array)) + array.astype("<f8").tobytes()


def decode(message: bytes | bytearray) -> Any:
    return _read(io.BytesIO(message))


def _read(stream: io.BytesIO) -> Any:
    tag, count = _HEADER.unpack(stream.read(_HEADER.size))
    match tag:
        case b"N":
            return None
        case b"d":
            return np.frombuffer(stream.read(8 * count), "<f8")
        case b"l":
            return np.frombuffer(stream.read(count), bool)
        case b"s":
            return tuple(_read_string(stream) for _ in range(count))
        case b"r":
            return stream.read(count)
        case b"u":
            return [_read(stream) for _ in range(count)]
        case b"n":
            return {name: _read(stream) for name in _read(stream)}
    raise ValueError(f"Unknown tag {tag!r} in a message from R.")


def _read_string(stream: io.BytesIO) -> str:
    text = b"".join(iter(lambda: stream.read(1) or b"\0", b"\0"))
    return text.decode(errors="backslashreplace")
