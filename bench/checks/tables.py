"""Tables and derived graphs.

`where` keeps nine in ten rows at random, and `subgraph` nine in ten vertices. igraph runs
`subgraph_edges`, `induced_subgraph` and `connected_components().giant()`. Each call is the first on
its graph, except where a row says otherwise. The first `with_weights` or `where` must match the
graph's rows to its edges, and keeps 4 bytes per arc for that. Beyond its columns in Arrow, a row's
two ends take 8 bytes, and pandas adds 4 for each column of text.
"""

import copy
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import clgraph
from bench import graphs, memory
from bench.peers import forms
from bench.report import Devices, Targets
from clgraph import Graph
from clgraph.measure.harness import Contender, interleave

_REPEATS = 5
_KEPT_SHARE = 0.9
_TABLE_ROWS = 2_000_000


def _first_call(name: str, graph: Graph, work: Callable[[Graph], object]) -> Contender:
    """A copy has none of the layouts that an earlier call made."""

    def run(_: int) -> float:
        fresh, start = copy.copy(graph), time.perf_counter()
        work(fresh)
        return time.perf_counter() - start

    return Contender(name, run, own_clock=True)


def _plain(name: str, work: Callable[[], object]) -> Contender:
    return Contender(name, lambda _: work())


def derived(devices: Devices, repeats: int, targets: Targets) -> None:
    for kind in (kind for kind in graphs.real_kinds() if kind in ("road", "web")):
        _derive(kind, devices[0], repeats, targets)


def _derive(kind: str, device: clgraph.Device, repeats: int, targets: Targets) -> None:
    bare, random = graphs.load(kind), np.random.default_rng(1)
    sources, ends, _ = forms.edges_once(bare)
    first, second = random.integers(1, 256, (2, len(sources)))
    frame = pd.DataFrame({"source": sources, "target": ends, "first": first, "second": second})
    build = partial(Graph.from_pandas, frame, directed=bare.directed)
    graph, peer = build(weight="first"), forms.as_igraph(bare)
    peer.es["weight"] = first.tolist()
    rows, vertices = (random.random(n) < _KEPT_SHARE for n in (len(frame), graph.num_vertices))
    row_list, vertex_list = np.flatnonzero(rows).tolist(), np.flatnonzero(vertices).tolist()
    works: dict[str, tuple[Callable[[Graph], Any], Callable[[], Any]]] = {
        "where": (
            lambda own: own.where(rows),
            lambda: peer.subgraph_edges(row_list, delete_vertices=False),
        ),
        "subgraph": (
            lambda own: own.subgraph(vertices),
            lambda: peer.induced_subgraph(vertex_list),
        ),
        "largest component": (
            lambda own: clgraph.components(own, device=device).largest(),
            lambda: peer.connected_components("weak").giant(),
        ),
    }
    for name, (ours, theirs) in works.items():
        assert ours(graph).num_edges == theirs().ecount(), name
        contenders = [_first_call("clgraph", graph, ours), _plain("igraph", theirs)]
        records = interleave(contenders, range(repeats))
        targets.show(f"{kind}: {name}", records, "clgraph")
        targets.speed_up(f"{kind}: {name}", records, "clgraph", igraph=2)

    contenders = [
        _first_call("first call", graph, lambda own: own.with_weights("second")),
        _plain("later call", lambda: graph.with_weights("second")),
        _plain("building anew", lambda: build(weight="second")),
    ]
    records = interleave(contenders, range(repeats))
    targets.show(f"{kind}: with_weights", records, "first call")
    for name in ("first call", "later call"):
        targets.speed_up(f"{kind}: with_weights", records, name, **{"building anew": 10})


def size(devices: Devices, repeats: int, targets: Targets) -> None:
    random = np.random.default_rng(1)
    ends = random.integers(0, _TABLE_ROWS // 10, (2, _TABLE_ROWS))
    others = {
        "weight": random.random(_TABLE_ROWS),
        "lanes": random.integers(1, 5, _TABLE_ROWS),
        "name": np.char.add("street ", random.integers(0, 10**5, _TABLE_ROWS).astype(str)),
    }
    with tempfile.TemporaryDirectory() as folder:
        path, kept = Path(folder, "streets.csv"), list[Graph]()
        pa.csv.write_csv(pa.table({"source": ends[0], "target": ends[1], **others}), path)

        def with_tables() -> None:
            kept.append(clgraph.read_graph(path))
            kept[-1].to_pandas()  # The other columns are read when they are first used.

        with_tables()
        held = memory.held(with_tables)
    bare = memory.held(lambda: kept.append(Graph.from_edges(ends[0], ends[1], others["weight"])))
    extra = (held - bare - pa.table(others).nbytes) / _TABLE_ROWS
    targets.at_most("bytes per row that tables take beyond Arrow's columns", extra, 12)


def run(devices: Devices, targets: Targets) -> None:
    for part in (derived, size):
        part(devices, _REPEATS, targets)
