"""The plugin API: everything a plugin may import. See docs/plugins.md."""

from clgraph.arrays import Array
from clgraph.plugin.graph_input import GRAPH, DeviceCsr, Vertex, Vertices
from clgraph.plugin.hookspecs import hookimpl
from clgraph.plugin.model import Algorithm, Input, Tunable, Variant
from clgraph.plugin.options import Converter, option
from clgraph.plugin.result import Result
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Program

__all__ = [
    "GRAPH",
    "Algorithm",
    "Array",
    "Buffer",
    "Converter",
    "DeviceCsr",
    "Input",
    "Job",
    "Program",
    "Result",
    "Tunable",
    "Variant",
    "Vertex",
    "Vertices",
    "hookimpl",
    "option",
]
