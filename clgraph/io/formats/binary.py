"""clgraph's own binary form, `.clg`: the CSR arrays and labels, ready to be mapped.

All numbers are little-endian. The file starts with MAGIC, the format's version, the length of
a JSON header and its CRC-32, each a uint32. The header has `directed`, `edges` and `arrays`: the
`dtype`, `count` and `crc32` of each, in order. Every array starts at a multiple of 4,096 bytes.
They are `offsets`, `targets`, maybe `weights`, and then `first_label` (consecutive integers),
`labels` (any integers) or `label_json` (a JSON list, in UTF-8).

That is version 1. A graph with tables has version 2, which adds those of `stored_tables.py`.
"""

import json
import struct
import zlib
from typing import Any, BinaryIO

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.csr import MAX_VERTICES, Csr
from clgraph.graph.derived.parts import Parts
from clgraph.graph.graph import Graph, from_parts
from clgraph.graph.labels import Labels, given_labels
from clgraph.io.formats import stored_tables
from clgraph.io.formats.offsets import check_csr
from clgraph.io.source import Source

MAGIC, VERSIONS = b"\x89CLGRAPH", (1, 2)
_START, _PAGE = struct.Struct("<8sIII"), 4096
_TYPES = {
    "offsets": ("<i4", "<i8"),
    "targets": ("<i4",),
    "weights": ("<f4", "<f8"),
    "first_label": ("<i8",),
    "labels": ("<i8", "<u8"),
    "label_json": ("|u1",),
    **stored_tables.TYPES,
}


def write(graph: Graph, file: BinaryIO) -> None:
    csr, labels = graph.outgoing, graph.vertices
    arrays = {"offsets": csr.offsets, "targets": csr.targets}
    if csr.weights is not None:
        arrays["weights"] = csr.weights
    if labels.dtype == object:
        for label in (label for label in labels if type(label) not in (str, int, float, bool)):
            raise InputError(f"labels must be text or numbers to be saved, and one is {label!r}")
        arrays["label_json"] = np.frombuffer(json.dumps(labels.tolist()).encode(), np.uint8)
    elif isinstance(graph._labels._values, range):
        arrays["first_label"] = np.array([graph._labels._values.start], np.int64)
    else:
        arrays["labels"] = labels
    about, of_tables = stored_tables.stored(graph)
    version, arrays = VERSIONS[bool(of_tables)], arrays | of_tables
    arrays = {k: np.ascontiguousarray(a, a.dtype.newbyteorder("<")) for k, a in arrays.items()}
    listed = {
        k: {"dtype": a.dtype.str, "count": len(a), "crc32": zlib.crc32(a.data)}
        for k, a in arrays.items()
    }
    header = json.dumps(
        {"directed": graph.directed, "edges": graph.num_edges, "arrays": listed, **about}
    ).encode()
    size = file.write(_START.pack(MAGIC, version, len(header), zlib.crc32(header)) + header)
    for array in arrays.values():
        size += file.write(bytes(-size % _PAGE))
        size += file.write(array.view(np.uint8).data)


def read(source: Source) -> Graph:
    if not source.head.startswith(MAGIC) or len(source.head) < _START.size:
        raise source.error("it does not start as a .clg file does")
    _, version, size, checksum = _START.unpack_from(source.head)
    if version not in VERSIONS:
        raise source.error(f"it has format version {version}, and this release reads 1 and 2")
    whole = source._as_array()
    header = whole[_START.size : _START.size + size].tobytes()
    if zlib.crc32(header) != checksum:
        raise source.error("its header is damaged or cut off")
    try:
        about = json.loads(header)
        arrays = _arrays(source, whole, _START.size + size, about["arrays"])
        csr = Csr(arrays["offsets"], arrays["targets"], arrays.get("weights"))
        labels = _labels(arrays, len(csr.offsets) - 1)
        check_csr(source, csr.offsets, csr.targets)
        _check_rows(csr, labels)
        directed, edges = bool(about["directed"]), int(about["edges"])
        graph = from_parts(Parts(labels, directed, csr, edges, None, None, "min"))
        stored_tables.restore(graph, about, arrays)
        return graph
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise source.error(f"its header does not describe a graph: {error!r}") from None


def _arrays(source: Source, whole: Array, end: int, listed: dict[str, Any]) -> dict[str, Array]:
    arrays = {}
    for name, about in listed.items():
        dtype = np.dtype(_TYPES[name][_TYPES[name].index(about["dtype"])])
        start = end + -end % _PAGE
        end = start + max(about["count"], 0) * dtype.itemsize
        if end > len(whole):
            raise source.error(f"it is cut off within its {name}")
        if zlib.crc32(whole[start:end].data) != about["crc32"]:
            raise source.error(f"its {name} are damaged: they do not match their checksum")
        arrays[name] = whole[start:end].view(dtype)
    return arrays


def _labels(arrays: dict[str, Array], count: int) -> Labels:
    if "first_label" in arrays:
        return Labels(range(int(arrays["first_label"][0]), int(arrays["first_label"][0]) + count))
    return given_labels(
        arrays["labels"] if "labels" in arrays else json.loads(arrays["label_json"].tobytes())
    )


def _check_rows(csr: Csr, labels: Labels) -> None:
    """Check the arrays themselves, since a checksum shows only that the file is as it was
    written."""
    if len(labels) != len(csr.offsets) - 1 or len(labels) > MAX_VERTICES:
        raise InputError("it does not have one label for each vertex")
    if csr.weights is not None and (
        len(csr.weights) != len(csr.targets) or np.isnan(csr.weights.min(initial=0))
    ):
        raise InputError("it does not have a number as the weight of each edge")
    rising = np.ones(len(csr.targets) + 1, bool)
    np.greater(csr.targets[1:], csr.targets[:-1], out=rising[1:-1])
    rising[csr.offsets] = True
    if not rising.all():
        raise InputError("a vertex's neighbours are out of order, or repeated")
