"""Checking a launch's arguments against the kernel's parameters, and packing them.

OpenCL checks only the size of an argument. So a float passed for an int, or a buffer of 64-bit
numbers for a pointer to 32-bit ones, would run and give a wrong answer.
"""

import re
import struct
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from clgraph.errors import ClgraphError, ClgraphWarning
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.signature import Parameter, as_written
from clgraph.runtime.templates import AUTHOR_PREFIX

_INTEGERS = {"char": 1, "short": 2, "int": 4, "long": 8}
_DTYPES = {name: np.dtype(f"i{size}") for name, size in _INTEGERS.items()}
_DTYPES |= {f"u{name}": np.dtype(f"u{size}") for name, size in _INTEGERS.items()}
_DTYPES |= {"half": np.dtype("f2"), "float": np.dtype("f4"), "double": np.dtype("f8")}
_C_NAMES = {dtype: name for name, dtype in _DTYPES.items()} | {np.dtype(bool): "uchar"}
_NUMBER_TYPE = re.compile(rf"({'|'.join(_DTYPES)})(\d*)")
_INTEGER_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}


def c_type(dtype: DTypeLike) -> str:
    """Return the name of a NumPy type in OpenCL C."""
    if np.dtype(dtype) not in _C_NAMES:
        raise ClgraphError(f"OpenCL has no type for {np.dtype(dtype)}")
    return _C_NAMES[np.dtype(dtype)]


class Slot:
    """Takes the arguments for one parameter of one kernel.

    `reinterprets` says that the kernel's file uses `as_float` or the like, so that it may mean to
    read floats as integers of the same size, or the reverse.
    """

    def __init__(self, kernel: str, parameter: Parameter, reinterprets: bool) -> None:
        self.parameter, self._kernel, self._reinterprets = parameter, kernel, reinterprets
        self.name = as_written(parameter.name)
        number = _NUMBER_TYPE.fullmatch(parameter.resolved)
        self.dtype: np.dtype[Any] | None = _DTYPES[number[1]] if number else None
        self._lanes = int(number[2] or 1) if number else 1
        self.accepted: set[np.dtype[Any] | None] = set()
        """The types of buffer that have passed the check, so that a launch need not repeat it."""
        self._code = "i"
        if self.dtype is not None:
            is_float = self.dtype.kind == "f"
            self._code = self.dtype.char if is_float else _INTEGER_CODES[self.dtype.itemsize]
        plain = not parameter.space and self._lanes == 1
        self.packers: dict[type, Callable[[Any], Any]] = {}
        """Quick ways to pack the types that need no check. If one fails, `packed` decides."""
        if plain and self.dtype is not None:
            pack = struct.Struct(f"={self._code}").pack
            self.packers = {int: pack, bool: pack, float: pack, self.dtype.type: _bytes_of}
        elif plain:  # It is a struct.
            self.packers = {bytes: bytes}

    def check_pointer(self, buffer: Buffer | None) -> None:
        """Raise ClgraphError unless the parameter can take this buffer, or a null pointer."""
        space, wanted = self.parameter.space, self.dtype
        if self.parameter.declared and space not in ("global", "constant"):
            raise self._mismatch(buffer)
        # A pointer to a struct, to void or to char may stand for any memory.
        if buffer is not None and wanted is not None and wanted.itemsize > 1:
            given = buffer.dtype
            advice = f"make it of {wanted}, or pass `buffer.view(np.{wanted})` to read it as that"
            if given.kind in "biuf" and given.itemsize != wanted.itemsize:
                raise self._mismatch(buffer, advice)
            other_kind = given.kind in "iuf" and (given.kind == "f") != (wanted.kind == "f")
            if other_kind and not self._reinterprets:
                if wanted.kind != "u":
                    raise self._mismatch(buffer, advice)
                # Kernels that only move or compare floats often take their bits as unsigned.
                warnings.warn(str(self._mismatch(buffer, advice)), ClgraphWarning, stacklevel=3)
        self.accepted.add(None if buffer is None else buffer.dtype)

    def packed(self, value: Any) -> bytes:
        """Return the bytes of a value, in the parameter's type."""
        if isinstance(value, np.ndarray):
            raise self._mismatch(value, "send it with `job.upload(array)` or `job.copy_of(array)`")
        if self.parameter.space:
            raise self._mismatch(value)
        if isinstance(value, np.generic):
            wanted = self.dtype
            if wanted is not None and value.dtype.kind != "V":
                same_kind = (value.dtype.kind == "f") == (wanted.kind == "f")
                if not same_kind or value.itemsize != wanted.itemsize or self._lanes > 1:
                    raise self._mismatch(value, f"pass a Python number, or np.{wanted}(value)")
            return value.tobytes()
        parts = value if isinstance(value, tuple) else (value,)
        if self._lanes == 3 and len(parts) == 3:  # Such a vector takes the room of four.
            parts = (*parts, 0)
        if self.dtype is not None and len(parts) != self._lanes + (self._lanes == 3):
            raise self._mismatch(value)
        code = "f" if self.dtype is None and isinstance(value, float) else self._code
        with suppress(struct.error, OverflowError):
            return struct.pack(f"={len(parts)}{code}", *parts)
        if self.dtype is not None and self.dtype.kind == "u":  # A negative number has wrapped.
            with suppress(struct.error):
                return struct.pack(f"={len(parts)}{code.upper()}", *parts)
        raise self._mismatch(value)

    def _mismatch(self, value: Any, advice: str = "") -> ClgraphError:
        if self.parameter.space == "local":
            advice = "declare local memory inside the kernel"
        name = self.name.removeprefix(AUTHOR_PREFIX)
        declared = f" is declared as {self.parameter}, and" if self.parameter.declared else ""
        message = f"the parameter `{name}` of {self._kernel}{declared} got {_described(value)}"
        return ClgraphError(f"{message}; {advice}" if advice else message)


def _bytes_of(number: np.generic) -> bytes:
    return number.data.tobytes()


def _described(value: Any) -> str:
    if isinstance(value, Buffer):
        return f"a buffer of {value.dtype}"
    if isinstance(value, np.ndarray):
        return f"a NumPy array of {value.dtype}"
    if isinstance(value, tuple | list):
        return f"a {type(value).__name__} of {len(value)}"
    if isinstance(value, int | float | np.generic):
        return f"the {type(value).__name__} {value}"
    return "None" if value is None else f"a {type(value).__name__}"
