from typing import Any

from clgraph.engine.execution import run as run
from clgraph.engine.graphs.input import GraphLike
from clgraph.engine.graphs.layouts import free_layouts as free_layouts
from clgraph.engine.graphs.layouts import kept_bytes as kept_bytes
from clgraph.engine.graphs.reading import read_graph as read_graph
from clgraph.engine.graphs.study import analyze as analyze
from clgraph.engine.graphs.study import info as info
from clgraph.engine.result import Result as Result
from clgraph.errors import ClgraphError as ClgraphError
from clgraph.errors import ClgraphWarning as ClgraphWarning
from clgraph.errors import DeviceError as DeviceError
from clgraph.errors import InputError as InputError
from clgraph.errors import VerificationError as VerificationError
from clgraph.graph.generators import generate as generate
from clgraph.graph.graph import Graph as Graph
from clgraph.io.write import write_graph as write_graph
from clgraph.report.compare import compare as compare
from clgraph.runtime.device import Device as Device
from clgraph.runtime.drivers.discovery import devices as devices
from clgraph.version import __version__ as __version__
from clgraph_analytics.betweenness import BetweennessResult
from clgraph_analytics.closeness import ClosenessResult
from clgraph_analytics.clustering import ClusteringResult
from clgraph_analytics.components import ComponentsResult
from clgraph_analytics.core_number import CoreResult
from clgraph_analytics.degree import DegreeResult
from clgraph_analytics.label_propagation import PropagationResult
from clgraph_analytics.similarity import SimilarityResult
from clgraph_analytics.spanning_forest import ForestResult
from clgraph_analytics.spectral import EigenvectorResult, HitsResult
from clgraph_analytics.triangles import TrianglesResult
from clgraph_bfs import bfs as bfs
from clgraph_communities import LeidenResult, ModularityResult
from clgraph_fw_loop import fw_base as fw_base
from clgraph_merge_sort import sort as sort
from clgraph_pagerank import pagerank as pagerank
from clgraph_routing import IsochronesResult, RouteIndex, RoutesResult
from clgraph_shortest_paths import apsp as apsp
from clgraph_shortest_paths import sssp as sssp
from clgraph_tropical import minplus as minplus

def betweenness(graph: GraphLike, **settings: Any) -> BetweennessResult: ...
def closeness(graph: GraphLike, **settings: Any) -> ClosenessResult: ...
def clustering(graph: GraphLike, **settings: Any) -> ClusteringResult: ...
def components(graph: GraphLike, **settings: Any) -> ComponentsResult: ...
def core_number(graph: GraphLike, **settings: Any) -> CoreResult: ...
def degree(graph: GraphLike, **settings: Any) -> DegreeResult: ...
def label_propagation(graph: GraphLike, **settings: Any) -> PropagationResult: ...
def similarity(graph: GraphLike, **settings: Any) -> SimilarityResult: ...
def spanning_forest(graph: GraphLike, **settings: Any) -> ForestResult: ...
def eigenvector(graph: GraphLike, **settings: Any) -> EigenvectorResult: ...
def hits(graph: GraphLike, **settings: Any) -> HitsResult: ...
def katz(graph: GraphLike, **settings: Any) -> EigenvectorResult: ...
def triangles(graph: GraphLike, **settings: Any) -> TrianglesResult: ...
def leiden(graph: GraphLike, **settings: Any) -> LeidenResult: ...
def modularity(graph: GraphLike, **settings: Any) -> ModularityResult: ...
def isochrones(graph: GraphLike, **settings: Any) -> IsochronesResult: ...
def route_index(graph: GraphLike, **settings: Any) -> RouteIndex: ...
def routes(graph: GraphLike, **settings: Any) -> RoutesResult: ...

# Other plugins add their functions when the program runs.
def __getattr__(name: str) -> Any: ...
