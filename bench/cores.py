"""`core-number` beside igraph and NetworKit, on the real graphs: `python -m bench.cores`."""

import copy
from typing import Annotated, Any

import numpy as np
import typer

import clgraph
from bench import peers
from bench.graphs import load, real_kinds
from bench.report import Targets, installed, publish, working_devices
from clgraph.measure.harness import Contender, interleave
from clgraph.text import seconds_text

_OVER_IGRAPH = 2


def _contenders(graph: clgraph.Graph, device: clgraph.Device) -> list[Contender]:
    """The peers get the simple undirected graph ready made. Our first call has to build it."""
    import networkit

    simple = peers.as_igraph(graph)
    simple.to_undirected()
    expected = np.array(simple.simplify().coreness())
    sources, targets = np.array(simple.get_edgelist()).T
    other = peers.as_networkit(
        clgraph.Graph.from_edges(sources, targets, None, False, simple.vcount())
    )

    def check(_: int, cores: Any) -> None:
        assert np.array_equal(cores, expected)

    def ours(graph: clgraph.Graph) -> Any:
        return clgraph.core_number(graph, device=device).cores

    return [
        Contender("warm", lambda _: ours(graph), check),
        Contender("first call", lambda _: ours(copy.copy(graph)), check),
        Contender("igraph", lambda _: simple.coreness()),
        Contender("NetworKit", lambda _: networkit.centrality.CoreDecomposition(other).run()),
    ]


def main(
    graphs: Annotated[list[str] | None, typer.Argument(help="Kinds or graph files.")] = None,
    repeats: int = 9,
) -> None:
    if not (installed("igraph") and installed("networkit")):
        raise typer.Exit(1)
    device, targets, rows = working_devices()[0], Targets("cores"), []
    for name in graphs or real_kinds():
        records = interleave(_contenders(load(name), device), range(repeats))
        warm, first, igraph, networkit = (record.median for record in records.values())
        ratios = (f"{peer / own:.2f}x" for peer in (igraph, networkit) for own in (warm, first))
        rows.append((name, seconds_text(warm), seconds_text(first), *ratios))
        # On a directed graph, only our first call has the extra work of building the view.
        for call in ("warm",) if load(name).directed else ("warm", "first call"):
            targets.speed_up(name, records, call, igraph=_OVER_IGRAPH)
    others = [
        f"{peer} over {call}" for peer in ("igraph", "NetworKit") for call in ("warm", "first")
    ]
    publish("cores" + ", in part" * bool(graphs), ("graph", "warm", "first call", *others), rows)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
