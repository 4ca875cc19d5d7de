"""Formats that store CSR arrays: `AdjacencyGraph` text, the course binary, and GAP's `.sg`."""

import re
import struct
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.convert import Edges
from clgraph.graph.csr import check_size
from clgraph.graph.labels import Labels
from clgraph.io.format import Parsed, mirrored
from clgraph.io.source import Source

_BANNER = re.compile(r"\s*(Weighted)?AdjacencyGraph\s*")
_COURSE, _SERIALISED = struct.Struct("<Iii"), struct.Struct("<Bqq")


def recognises_text(source: Source) -> bool:
    first = next(source.text.lines(), None)
    return first is not None and _BANNER.fullmatch(first.text) is not None


def read_text(source: Source) -> Parsed:
    from clgraph.io.text.ragged import Ragged

    text = source.text
    first = next(text.lines(), None)
    if first is None or not (banner := _BANNER.fullmatch(first.text)):
        raise text.error("the first line is not AdjacencyGraph or WeightedAdjacencyGraph")
    table = Ragged.read(text, first.end, "#")
    if len(table.fields) < 2:
        raise text.error("the file ends before its counts of vertices and edges", first.number)
    count, arcs = table.integers(np.arange(2), 0, 2**62, "the count").tolist()
    text.check_size(count, arcs, int(table.lines[0]))
    wanted, found = count + arcs * (2 if banner[1] else 1), len(table.fields) - 2
    if found != wanted:
        cause = (
            f"{count:,} vertices and {arcs:,} edges take {wanted:,} numbers, but {found:,} follow"
        )
        raise text.error(cause, int(table.lines[0]))
    places, ends = np.arange(2, 2 + count), np.arange(2 + count, 2 + count + arcs)
    offsets = np.append(table.integers(places, 0, arcs, "the offset"), arcs)
    if (fault := _offset_fault(offsets, arcs)) is not None:
        raise table.blame(np.append(places, 1))(fault, "the offsets must start at 0 and never fall")
    weights = table.weights(ends + arcs) if banner[1] else None
    return Parsed(_edges(offsets, table.integers(ends, 0, count - 1), weights), False)


def recognises_course(source: Source) -> bool:
    return source.head.startswith(b"\xef\xbe\xad\xde")


def read_course(source: Source) -> Parsed:
    if not recognises_course(source) or len(source.head) < _COURSE.size:
        raise source.error("it does not start with 0xDEADBEEF and two counts")
    _, count, arcs = _COURSE.unpack_from(source.head)
    _require_size(source, count, arcs, _COURSE.size + 4 * (count + arcs))
    numbers = np.frombuffer(source.data, "<i4", offset=_COURSE.size)
    return Parsed(_checked(source, np.append(numbers[:count], arcs), numbers[count:], None), False)


def recognises_serialised(source: Source) -> bool:
    """Recognise GAP's format, which has no signature, by a first offset of 0 and by small
    counts."""
    if len(source.head) < _SERIALISED.size + 8:
        return False
    directed, arcs, count = _SERIALISED.unpack_from(source.head)
    return directed < 2 and 0 <= arcs < 2**48 and 0 < count < 2**40 and not any(source.head[17:25])


def read_serialised(source: Source) -> Parsed:
    """Read GAP's format. The weighted form, `.wsg`, has an int32 weight after each target."""
    if not recognises_serialised(source):
        raise source.error("it does not start as a serialised GAP graph does")
    directed, arcs, count = _SERIALISED.unpack_from(source.head)
    sizes = [_SERIALISED.size + (8 * (count + 1) + 4 * k * arcs) * (1 + directed) for k in (1, 2)]
    weighted = source.suffix == ".wsg" or (
        source.suffix != ".sg" and sizes[0] != len(source.data) == sizes[1]
    )
    _require_size(source, count, arcs, sizes[weighted])
    offsets = np.frombuffer(source.data, "<i8", count + 1, _SERIALISED.size)
    start = _SERIALISED.size + offsets.nbytes
    cells = np.frombuffer(source.data, "<i4", arcs * (1 + weighted), start).reshape(
        arcs, 1 + weighted
    )
    edges = _checked(source, offsets, cells[:, 0], cells[:, 1].astype(float) if weighted else None)
    if directed:
        return Parsed(edges, False)
    if not mirrored(edges.sources, edges.targets, None)[0]:
        raise source.error("it says that it is undirected, but an edge is listed at one end only")
    return Parsed(edges.once(), True)


def check_csr(source: Source, offsets: Array, targets: Array) -> None:
    """Check the properties of CSR arrays that keep every kernel within its buffers."""
    count = len(offsets) - 1
    if (fault := _offset_fault(offsets, len(targets))) is not None:
        raise source.error(f"offset {fault:,} is {offsets[fault]:,}, which is out of order")
    if len(targets) and not 0 <= targets.min() <= targets.max() < count:
        arc = int(((targets < 0) | (targets >= count)).argmax())
        raise source.error(f"edge {arc:,} leads to {targets[arc]:,}, outside 0 to {count - 1:,}")


def _require_size(source: Source, count: int, arcs: int, size: int) -> None:
    if min(count, arcs) < 0 or size != len(source.data):
        raise source.error(
            f"it is cut off or damaged: {count:,} vertices and {arcs:,} edges take {size:,} bytes, "
            f"and it has {len(source.data):,}"
        )
    check_size(count, arcs)


def _offset_fault(offsets: Array, arcs: int) -> int | None:
    wrong = np.append(offsets[0] != 0, offsets[1:] < offsets[:-1])
    wrong[-1] |= offsets[-1] != arcs
    return int(wrong.argmax()) if wrong.any() else None


def _checked(source: Source, offsets: Array, targets: Array, weights: Array | None) -> Edges:
    check_csr(source, offsets, targets)
    return _edges(offsets, targets, weights)


def _edges(offsets: Array, targets: Array, weights: Any) -> Edges:
    sources = np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))
    return Edges(Labels(range(len(offsets) - 1)), sources, targets, weights)
