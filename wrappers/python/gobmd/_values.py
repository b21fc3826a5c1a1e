"""Python objects to and from the structures of gobmd.h. A solve takes microseconds, so this avoids ctypes' fields."""
from __future__ import annotations

import functools
import os
import re
import reprlib
import struct
from ctypes import addressof, c_char, create_string_buffer, string_at
from typing import Any

import numpy as np
from numpy.typing import NDArray

_REAL, _COMPLEX, _INTEGER, _TEXT, _WARNING = range(1, 6)
_TYPES: dict[np.dtype[Any], int] = {
    np.dtype(np.float64): _REAL, np.dtype(np.complex128): _COMPLEX, np.dtype(np.int64): _INTEGER,
}
_DTYPES = {code: dtype for dtype, code in _TYPES.items()}
_NAME_BYTES, _MAX_RANK = 32, 8
_VALUE = struct.Struct(f"{_NAME_BYTES}siiPPqq{_MAX_RANK}q")
_INPUTS = [struct.Struct(f"{_NAME_BYTES}si4xP16xq{rank}q{8 * (_MAX_RANK - rank)}x") for rank in range(_MAX_RANK + 1)]
_REPLY = struct.Struct("iiqPP")
_SCALARS = {_REAL: struct.Struct("d").unpack_from, _INTEGER: struct.Struct("q").unpack_from}
# A window on the library's memory, as wide as a reply can be.
_window_at = (c_char * (2**31 - 1)).from_address


def describe(name: str, value: Any, kept: list[object]) -> bytes:
    """A gobmd_value. What it points to is put into `kept`, which must outlive the call."""
    if isinstance(value, str):
        description, text = _describe_text(name, value)
        kept.append(text)
        return description
    try:
        array: Any = np.asarray(value, order="C")
        code = _TYPES[array.dtype]
        description = _INPUTS[array.ndim].pack(
            _encode(name), code, addressof(c_char.from_buffer(array)), array.ndim, *array.shape)
    except (KeyError, IndexError, TypeError, ValueError, RuntimeError):
        return _describe_unusual(name, value, kept)
    kept.append(array)
    return description


def read_reply(address: int) -> tuple[int, int, str, dict[str, Any], list[str]]:
    """The state, job, message, values and warnings of a gobmd_reply, copied out of it."""
    window: Any = _window_at(address)
    state, count, job, message, first = _REPLY.unpack_from(window)
    values: dict[str, Any] = {}
    warnings = []
    table = window[first - address:first - address + count * _VALUE.size] if count else b""
    for name, code, start, size, shape in _read_table(table, address):
        if not shape and code in _SCALARS:
            values[name] = _SCALARS[code](window, start)[0]
        elif code < _TEXT:
            values[name] = np.ndarray(shape, _DTYPES[code], window, start).copy()
        elif code == _TEXT:
            text = window[start:start + size - 1].decode()
            values[name] = np.array(text.split("\0")) if shape else text
        else:
            warnings.append(window[start:start + size - 1].decode())
    return state, job, string_at(message).decode() if message else "", values, warnings


@functools.lru_cache(64)
def _read_table(table: bytes, address: int) -> list[tuple[str, int, int, int, tuple[int, ...]]]:
    """Calls in a loop get the same table again and again."""
    return [
        (_snake_case(name.rstrip(b"\0").decode()), code, data - address, size, tuple(shape[:rank]))
        for name, code, _, data, _, size, rank, *shape in _VALUE.iter_unpack(table)
    ]


def _snake_case(name: str) -> str:
    return name if len(name) == 1 else re.sub("(?<=[a-z])(?=[A-Z])", "_", name).lower()


@functools.lru_cache(256)
def _encode(name: str) -> bytes:
    encoded = name.encode(errors="replace")
    if len(encoded) >= _NAME_BYTES or "\0" in name:
        raise ValueError(f"There is no keyword {name}.")
    return encoded


@functools.lru_cache(256)
def _describe_text(name: str, text: str) -> tuple[bytes, object]:
    if "\0" in text:
        raise ValueError(f"{name} holds a zero character.")
    buffer = create_string_buffer(text.encode())
    return _INPUTS[0].pack(_encode(name), _TEXT, addressof(buffer), 0), buffer


def _describe_unusual(name: str, value: Any, kept: list[object]) -> bytes:
    """Paths, lists of words, and arrays that are empty, read-only, of another type or of another library."""
    if isinstance(value, os.PathLike):
        return describe(name, os.fsdecode(value), kept)
    if _holds_function(value):
        # As text, so that the library can say whether the keyword or its value is wrong.
        return describe(name, "a function", kept)
    try:
        array = _as_array(value)
        if array.dtype.kind == "U":
            return describe(name, ",".join(array.flat), kept)
        array = np.asarray(array, _widest_like(array), order="C")
    except (TypeError, ValueError, RuntimeError, OverflowError) as cause:
        raise ValueError(f"{name} is not an array of numbers: {cause}") from None
    if array.ndim > _MAX_RANK:
        raise ValueError(f"{name} has more than {_MAX_RANK} axes.")
    kept.append(array)
    return _INPUTS[array.ndim].pack(_encode(name), _TYPES[array.dtype], array.ctypes.data, array.ndim, *array.shape)


def _holds_function(value: Any) -> bool:
    if isinstance(value, (list, tuple, set, dict)):
        return any(map(_holds_function, value.values() if isinstance(value, dict) else value))
    return callable(value)


def _as_array(value: Any) -> NDArray[Any]:
    # PyTorch's tensors that carry a gradient or a pending conjugate, and SciPy's sparse matrices.
    for method in ("detach", "resolve_conj", "resolve_neg", "toarray"):
        if hasattr(value, method):
            value = getattr(value, method)()
    if hasattr(value, "__dlpack__") and not hasattr(value, "__array__"):
        value = getattr(np, "from_dlpack")(value)
    return np.asarray(value)


def _as_number(entry: Any) -> complex:
    """Refuses None too, which NumPy would turn into NaN."""
    try:
        return complex(entry)
    except (TypeError, ValueError):
        raise TypeError(f"it holds {reprlib.repr(entry)}.") from None


def _widest_like(array: NDArray[Any]) -> Any:
    if array.dtype.kind == "O":
        return np.complex128 if [entry for entry in array.flat if _as_number(entry).imag] else np.float64
    if array.dtype.kind not in "biufc":
        raise TypeError(f"its type is {array.dtype}.")
    return np.complex128 if array.dtype.kind == "c" else np.int64 if array.dtype.kind in "bi" else np.float64
