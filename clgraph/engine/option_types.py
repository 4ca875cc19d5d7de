"""Options that are a number of bytes."""

import re
from numbers import Integral
from typing import Annotated, Any, TypeAlias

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
"""The user gives bytes or text such as "64MiB" (MB is 10^6), and variants get bytes."""
