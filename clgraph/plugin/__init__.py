"""The plugin API: everything a plugin may import. See docs/plugins.md."""

from clgraph.arrays import Array, aligned_empty, fingerprint, fits_memory, require_memory, spans
from clgraph.engine.api_version import API_VERSION, require_api
from clgraph.engine.execution import Plan, plan
from clgraph.engine.graphs.input import (
    GRAPH,
    GraphLike,
    Vertex,
    VertexValues,
    Vertices,
    traversed_edges,
)
from clgraph.engine.hookspecs import hookimpl
from clgraph.engine.model import (
    Algorithm,
    Case,
    ClusterMethod,
    ClusterRun,
    Input,
    Rate,
    Tunable,
    Variant,
    Workload,
)
from clgraph.engine.option_types import Size
from clgraph.engine.options import Converter, option
from clgraph.engine.result import Result
from clgraph.errors import DeviceCapacityError
from clgraph.files import written_aside
from clgraph.graph.convert import real_numbers
from clgraph.graph.spec import parse_settings, spec_name
from clgraph.io.format import Format, Parsed
from clgraph.io.formats.npy import load_npy
from clgraph.io.lists import read_numbers
from clgraph.io.source import Source
from clgraph.ops.device_csr import DeviceCsr
from clgraph.progress import Progress
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.copier import Copier
from clgraph.runtime.job import Job
from clgraph.runtime.pacer import Pacer
from clgraph.runtime.program import Kernel, Program
from clgraph.text import listed, size_text

__all__ = [
    "API_VERSION",
    "GRAPH",
    "Algorithm",
    "Array",
    "Buffer",
    "Case",
    "ClusterMethod",
    "ClusterRun",
    "Converter",
    "Copier",
    "DeviceCapacityError",
    "DeviceCsr",
    "Format",
    "GraphLike",
    "Input",
    "Job",
    "Kernel",
    "Pacer",
    "Parsed",
    "Plan",
    "Program",
    "Progress",
    "Rate",
    "Result",
    "Size",
    "Source",
    "Tunable",
    "Variant",
    "Vertex",
    "VertexValues",
    "Vertices",
    "Workload",
    "aligned_empty",
    "fingerprint",
    "fits_memory",
    "hookimpl",
    "listed",
    "load_npy",
    "option",
    "parse_settings",
    "plan",
    "read_numbers",
    "real_numbers",
    "require_api",
    "require_memory",
    "size_text",
    "spans",
    "spec_name",
    "traversed_edges",
    "written_aside",
]
