"""RoutingKit as a peer. ROUTINGKIT_DIR names a folder in which its static library was built."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.arrays import Array


@cache
def library() -> Any:
    """Compile our few calls against it. Return None if it is not there."""
    if not (folder := os.environ.get("ROUTINGKIT_DIR")):
        print("RoutingKit is left out: set ROUTINGKIT_DIR to the folder in which it was built")
        return None
    with tempfile.TemporaryDirectory() as scratch:
        made, source = f"{scratch}/calls.so", Path(__file__).with_suffix(".cpp")
        flags = ["-O3", "-std=c++17", "-shared", "-fPIC", "-pthread", f"-I{folder}/include"]
        subprocess.run(
            ["c++", *flags, source, f"{folder}/lib/libroutingkit.a", "-o", made], check=True
        )
        calls = ctypes.CDLL(made)
    calls.build.restype = ctypes.c_void_p
    return calls


def _numbers(values: Array) -> Any:
    return np.ascontiguousarray(values, np.uint32).ctypes


class Hierarchy:
    """Its contraction hierarchy, with its default settings. It takes only whole weights."""

    def __init__(self, graph: Graph, threads: int) -> None:
        arcs = graph.to_scipy().tocoo()
        given = map(_numbers, (arcs.row, arcs.col, arcs.data))
        self._peer = ctypes.c_void_p(library().build(graph.num_vertices, arcs.nnz, *given, threads))

    def routes(self, pairs: Array) -> Array:
        found = np.empty(len(pairs), np.uint32)
        library().routes(self._peer, len(pairs), _numbers(pairs), found.ctypes)
        return found

    def table(self, sources: Array, targets: Array) -> Array:
        found = np.empty((len(sources), len(targets)), np.uint32)
        library().table(
            self._peer, len(sources), _numbers(sources), _numbers(targets), found.ctypes
        )
        return found
