"""The plugin API.

A plugin imports from here, from `clgraph.plugin.dense`, and from `clgraph` itself, which has
`Graph`, `Device` and the errors.
"""

from clgraph.arrays import Array, aligned_empty, ceil_div, fingerprint, plain_values, spans
from clgraph.dense.pieces import largest_finite, pieces
from clgraph.engine.api_version import API_VERSION, require_api
from clgraph.engine.cluster_model import (
    ClusterBackend,
    ClusterComparison,
    ClusterMethod,
    ClusterRun,
    WorkerOutcome,
)
from clgraph.engine.graphs.columns import Column
from clgraph.engine.graphs.edge_options import EdgeValues, Pairs
from clgraph.engine.graphs.edge_results import EdgeResult, EdgeSetResult, PairResult
from clgraph.engine.graphs.effort import graph_effort
from clgraph.engine.graphs.input import GRAPH, GraphLike
from clgraph.engine.graphs.partitions import Partition
from clgraph.engine.graphs.result import VertexResult
from clgraph.engine.graphs.sources import describe_sources, search_sources, traversed_edges
from clgraph.engine.graphs.tables import edge_ends, edge_weights, uses_weights, warn_of_merged_edges
from clgraph.engine.graphs.vertex_options import Vertex, VertexValues, Vertices
from clgraph.engine.hookspecs import hookimpl
from clgraph.engine.model import (
    Algorithm,
    Case,
    ComponentFinder,
    Demand,
    Effort,
    Estimate,
    Input,
    Rate,
    Variant,
    Workload,
)
from clgraph.engine.option_types import FloatType, Size, type_converter
from clgraph.engine.options import Converter, option
from clgraph.engine.planning import Plan, plan
from clgraph.engine.registering import register
from clgraph.engine.registry import built_in_name
from clgraph.engine.result import Result
from clgraph.engine.verification import compare_results
from clgraph.errors import DeviceCapacityError, NoFloat64Error
from clgraph.files import move_over, open_locked, open_movable, remove_file, written_aside
from clgraph.graph.convert import real_numbers
from clgraph.graph.portable import PortableRandom
from clgraph.graph.spec import parse_settings, spec_name
from clgraph.io.format import Format, Parsed
from clgraph.io.formats.npy import load_npy
from clgraph.io.lists import read_numbers
from clgraph.io.source import Source
from clgraph.memory import fits_memory, require_memory
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.device_graph import DeviceGraph
from clgraph.ops.frontier import Frontier
from clgraph.ops.key_sums import KeySums
from clgraph.ops.operators import Operators
from clgraph.ops.pieces import hub_pieces
from clgraph.ops.reduction import Reduction
from clgraph.ops.traversal import Traversal
from clgraph.progress import Progress
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.copier import Copier
from clgraph.runtime.counters import Counters
from clgraph.runtime.drivers.selection import select_device, select_devices
from clgraph.runtime.job import Job
from clgraph.runtime.opening import open_job
from clgraph.runtime.pacer import Pacer
from clgraph.runtime.program import Function, Kernel, Program
from clgraph.runtime.tunable import Tunable
from clgraph.text import listed, size_text

__all__ = [
    "API_VERSION",
    "GRAPH",
    "Algorithm",
    "Array",
    "ArrayOperators",
    "Buffer",
    "Case",
    "ClusterBackend",
    "ClusterComparison",
    "ClusterMethod",
    "ClusterRun",
    "Column",
    "ComponentFinder",
    "Converter",
    "Copier",
    "Counters",
    "Demand",
    "DeviceCapacityError",
    "DeviceCsr",
    "DeviceGraph",
    "EdgeResult",
    "EdgeSetResult",
    "EdgeValues",
    "Effort",
    "Estimate",
    "FloatType",
    "Format",
    "Frontier",
    "Function",
    "GraphLike",
    "Input",
    "Job",
    "Kernel",
    "KeySums",
    "NoFloat64Error",
    "Operators",
    "Pacer",
    "PairResult",
    "Pairs",
    "Parsed",
    "Partition",
    "Plan",
    "PortableRandom",
    "Program",
    "Progress",
    "Rate",
    "Reduction",
    "Result",
    "Size",
    "Source",
    "Traversal",
    "Tunable",
    "Variant",
    "Vertex",
    "VertexResult",
    "VertexValues",
    "Vertices",
    "WorkerOutcome",
    "Workload",
    "aligned_empty",
    "built_in_name",
    "ceil_div",
    "compare_results",
    "describe_sources",
    "edge_ends",
    "edge_weights",
    "fingerprint",
    "fits_memory",
    "graph_effort",
    "hookimpl",
    "hub_pieces",
    "largest_finite",
    "listed",
    "load_npy",
    "move_over",
    "open_job",
    "open_locked",
    "open_movable",
    "option",
    "parse_settings",
    "pieces",
    "plain_values",
    "plan",
    "read_numbers",
    "real_numbers",
    "register",
    "remove_file",
    "require_api",
    "require_memory",
    "search_sources",
    "select_device",
    "select_devices",
    "size_text",
    "spans",
    "spec_name",
    "traversed_edges",
    "type_converter",
    "uses_weights",
    "warn_of_merged_edges",
    "written_aside",
]
