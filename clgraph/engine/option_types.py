"""Types for options that hold a number of bytes or a NumPy type."""

import re
from numbers import Integral
from typing import Annotated, Any, TypeAlias

import numpy as np

from clgraph.engine.options import Converter
from clgraph.errors import InputError

_SIZE = re.compile(r"\s*(\d+\.?\d*)\s*(?:([kmgt])(i?b?)|b?)\s*", re.IGNORECASE)


def _bytes(value: Any, data: Any) -> int:
    size = None
    if isinstance(value, Integral) and not isinstance(value, bool):
        size = int(value)
    elif isinstance(value, str) and (match := _SIZE.fullmatch(value)):
        power = " kmgt".index((match[2] or " ").lower())
        size = int(float(match[1]) * (1000 if (match[3] or "").lower() == "b" else 1024) ** power)
    if size is None or size <= 0:
        raise InputError(f"{value!r} is not a size; give bytes, or text such as 64MiB")
    return size


Size: TypeAlias = Annotated[int, Converter("SIZE", _bytes)]
"""The type of an option that holds a size. The user gives bytes, or text such as "64MiB" (MB is
10^6), and variants get bytes."""


def type_converter(*names: str) -> Converter:
    """Make the `Converter` of an option that holds one of the NumPy types in `names`."""

    def check(value: Any, data: Any) -> Any:
        try:
            if np.dtype(value).name in names:
                return np.dtype(np.dtype(value).name)
        except (TypeError, ValueError, SyntaxError):
            pass
        raise InputError(f"{value!r} is not one of {', '.join(names)}")

    return Converter("|".join(names), check)


FloatType: TypeAlias = Annotated[np.dtype[Any], type_converter("float32", "float64")]
"""The type of an option that holds float32 or float64. Variants get a NumPy dtype."""
