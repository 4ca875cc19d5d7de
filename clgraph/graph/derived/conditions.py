"""Which rows pass a condition such as `rating > 0`. The text is parsed, and never run as code."""

import operator
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import ClgraphWarning, InputError
from clgraph.graph.derived.parts import Parts
from clgraph.graph.labels import Labels, label_array
from clgraph.graph.rows import missing
from clgraph.text import is_number, nearest_names, unknown

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_QUOTED = r"""'[^']*'|"[^"]*"|`[^`]*`"""
_OPERAND = rf"""{_QUOTED}|[^<>=!'"`\s](?:[^<>=]*?[^<>=\s])??"""
_CONDITION = re.compile(rf"\s*({_OPERAND})\s*({'|'.join(_COMPARISONS)})\s*({_OPERAND})\s*")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def rows_that_pass(parts: Parts, condition: Any) -> Array:
    """Return a mask of the rows, from a condition's text or from any kind of mask."""
    if not isinstance(condition, str):
        return as_mask(condition, parts.num_rows, "rows")
    match = _CONDITION.fullmatch(condition)
    if match is None:
        raise InputError(
            f"{condition!r} is not a condition: write one column, a comparison "
            "(==, !=, <, <=, > or >=) and a value, as in rating > 0"
        )
    name, text = (own[1:-1] if own[0] in "'\"`" else own for own in (match[1], match[3]))
    compare, rows = _COMPARISONS[match[2]], parts.all_rows()
    if name in rows.table.columns:
        return _compared(rows.table.columns[name], name, compare, text)
    ends = dict(zip(rows.end_names, (rows.sources, rows.targets), strict=True))
    ends |= {"source": rows.sources, "target": rows.targets}
    if name not in ends:
        raise InputError(unknown("column", name, ["source", "target", *rows.table.columns]))
    if compare in (operator.eq, operator.ne):
        return np.asarray(compare(ends[name], parts.labels.position_of_text(text)))
    return np.asarray(_compared(parts.labels.array, name, compare, text)[ends[name]])


def vertices_among(labels: Labels, vertices: Any) -> Array:
    """Return a mask of the vertices, from their labels or from any kind of mask."""
    if isinstance(vertices, list | tuple) and {*map(type, vertices)} in ({bool}, {np.bool_}):
        vertices = np.array(vertices)
    if getattr(getattr(vertices, "dtype", None), "kind", "") == "b":
        numbered = type(getattr(vertices, "index", None)).__name__ == "RangeIndex"
        if not hasattr(vertices, "loc") or (numbered and vertices.index.name is None):
            return as_mask(vertices, len(labels), "vertices")
        vertices = vertices.index[as_mask(vertices, len(vertices), "vertices")]
    mask = np.zeros(len(labels), bool)
    mask[labels.positions(label_array(vertices, "vertices"))] = True
    return mask


def as_mask(values: Any, length: int, what: str) -> Array:
    """Check a mask. pandas' missing values count as False."""
    if str(getattr(values, "dtype", "")) in ("boolean", "bool[pyarrow]"):
        values = values.to_numpy(bool, na_value=False)
    mask = np.asarray(values)
    if mask.dtype != bool and mask.size:
        raise InputError(f"a mask holds True or False for each of the {what}, and not {mask.dtype}")
    if mask.shape != (length,):
        raise InputError(f"the graph has {length:,} {what}, and the mask has {mask.size:,} values")
    return mask.astype(bool, copy=False)


def _compared(column: Any, name: str, compare: Callable[[Any, Any], Any], text: str) -> Array:
    """An empty cell differs from every value, and is neither less nor more than any."""
    filled = ~missing(column)
    cells, result = column if filled.all() else column[filled], np.empty(len(filled), bool)
    kind = getattr(cells.dtype, "kind", "O")
    try:
        if kind == "b":
            passes = compare(np.asarray(cells, bool), _TRUTHS[text.lower()])
        elif kind in "iuf":
            passes = compare(cells, _number(text))
        elif kind in "mM":
            import pandas as pd

            passes = compare(pd.Series(cells), text)
        else:
            passes = _compared_texts(cells, name, compare, text)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError):
        held = {"b": "True and False", "m": "durations", "M": "dates"}.get(kind, "numbers")
        raise InputError(f"the column {name!r} holds {held}, and {text!r} is not one") from None
    result[~filled], result[filled] = compare is operator.ne, np.asarray(passes, bool)
    return result


def _number(text: str) -> int | float:
    number = int(text) if re.fullmatch(r"[-+]?\d+", text) else float(text)
    if number != number:
        raise ValueError(text)
    return number


def _compared_texts(cells: Any, name: str, compare: Callable[[Any, Any], Any], text: str) -> Array:
    """Each distinct cell is compared once. Against a number, an order is that of numbers."""
    import pandas as pd

    codes, distinct = pd.Series(cells).astype(str).factorize()
    texts: list[str] = distinct.tolist()
    if compare in (operator.eq, operator.ne):
        if texts and text not in texts:
            message = f"no row's {name!r} is {text!r}{nearest_names(text, texts)}"
            warnings.warn(message, ClgraphWarning, stacklevel=5)
    elif is_number(text):
        for stranger in [own for own in texts if not is_number(own)][:1]:
            raise InputError(f"the column {name!r} holds {stranger!r}, which is not a number")
        return np.asarray(
            np.array([compare(_number(own), _number(text)) for own in texts])[codes], bool
        )
    passes: Array = np.array([compare(own, text) for own in texts], bool)[codes]
    return passes
